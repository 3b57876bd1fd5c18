package dev.levee.core.verdict;

import dev.levee.core.classify.RequestTraits;
import dev.levee.core.classify.ResponseSampler;
import dev.levee.core.classify.SetupWarning;
import dev.levee.core.classify.Signatures;
import dev.levee.core.login.LoginMemory;
import dev.levee.core.login.LoginStatistics;
import java.util.List;
import java.util.stream.Stream;

/** What this pod remembers in order to tell what a request shows. Each part has a fixed size. */
record EvidenceState(
    RequestTraits traits,
    ResponseSampler sampler,
    LoginMemory logins,
    LoginStatistics loginStatistics,
    AllowanceUsers allowanceUsers) {
  static EvidenceState of(Signatures signatures) {
    RequestTraits traits = new RequestTraits(signatures);
    return new EvidenceState(
        traits,
        new ResponseSampler(traits),
        new LoginMemory(),
        new LoginStatistics(),
        new AllowanceUsers());
  }

  List<SetupWarning> warnings(long sinceMillis) {
    return Stream.concat(traits.warnings(sinceMillis).stream(), loginStatistics.warnings().stream())
        .toList();
  }
}
