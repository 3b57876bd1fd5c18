package dev.levee.core.login;

import dev.levee.core.classify.SetupWarning;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;

/** How the attempts on each login tier have ended, since the config was loaded. Thread-safe. */
public final class LoginStatistics {
  private static final int ENOUGH = 20;

  /** About one person in ten mistypes, so this many in a row do not get it right by chance. */
  private static final int ENOUGH_WITHOUT_FAILURE = 50;

  /** Guessers alone bring many failures. */
  private static final int ENOUGH_WITHOUT_SUCCESS = 200;

  private static final String ADVICE =
      "; describe the app's answers with login.failure and login.success";

  private final Map<String, Map<LoginOutcome, Long>> byTier = new ConcurrentHashMap<>();

  public void count(String tier, LoginOutcome outcome) {
    byTier.computeIfAbsent(tier, name -> new ConcurrentHashMap<>()).merge(outcome, 1L, Long::sum);
  }

  public List<SetupWarning> warnings() {
    List<SetupWarning> warnings = new ArrayList<>();
    new TreeMap<>(byTier)
        .forEach(
            (tier, counts) -> {
              long successes = counts.getOrDefault(LoginOutcome.SUCCESS, 0L);
              long failures = counts.getOrDefault(LoginOutcome.FAILURE, 0L);
              long unknown = counts.getOrDefault(LoginOutcome.UNKNOWN, 0L);
              String start = "the login tier '" + tier + "' ";
              if (successes + failures == 0 && unknown >= ENOUGH) {
                warnings.add(
                    new SetupWarning(
                        SetupWarning.Kind.LOGIN_OUTCOME_UNKNOWN,
                        start
                            + "has seen only logins whose outcome is unknown, so it cannot tell guessers from users"
                            + ADVICE));
              } else if (failures == 0 && successes + unknown >= ENOUGH_WITHOUT_FAILURE) {
                warnings.add(
                    new SetupWarning(
                        SetupWarning.Kind.LOGIN_NEVER_FAILS,
                        start
                            + "has never seen a failure, so wrong passwords may be passing for right ones"
                            + ADVICE));
              } else if (successes == 0
                  && (unknown >= ENOUGH || failures >= ENOUGH_WITHOUT_SUCCESS)) {
                warnings.add(
                    new SetupWarning(
                        SetupWarning.Kind.LOGIN_NEVER_SUCCEEDS,
                        start
                            + "has never seen a success, so right passwords may be passing for wrong ones"
                            + ADVICE));
              }
            });
    return warnings;
  }
}
