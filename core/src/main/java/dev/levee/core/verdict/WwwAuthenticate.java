package dev.levee.core.verdict;

import dev.levee.core.client.Client;
import dev.levee.core.client.KeySource;
import dev.levee.core.http.RefusalCode;
import dev.levee.core.rule.Requirement;
import dev.levee.core.rule.Rules;
import dev.levee.core.rule.Tier;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Tells a refused client which credentials would do, for a bearer token as RFC 6750 says. */
final class WwwAuthenticate {
  private WwwAuthenticate() {}

  /** The header's lines. Takes whether the refusal goes out with the status 401. */
  static List<String> of(RequestContext context, RefusalCode code, boolean unauthorized) {
    Rules rules = context.state().rules();
    KeySource keys = rules.clients().apiKey();
    List<Requirement> required = context.tiers().stream().map(Tier::require).toList();
    boolean wantsToken =
        rules.clients().jwt() != null && required.stream().anyMatch(Requirement::takesTokens);
    List<String> lines = new ArrayList<>(2);
    if ((wantsToken || keys.bearer()) && (unauthorized || code == RefusalCode.SCOPE_REQUIRED)) {
      lines.add(
          "Bearer realm=\"" + context.state().service() + "\"" + error(context, code, required));
    }
    if (unauthorized && (!wantsToken || !rules.keys().isEmpty())) {
      lines.add("ApiKey");
    }
    return lines;
  }

  private static String error(
      RequestContext context, RefusalCode code, List<Requirement> required) {
    if (code == RefusalCode.SCOPE_REQUIRED) {
      String scopes =
          required.stream()
              .flatMap(one -> one.scopes().stream())
              .filter(scope -> scope.matches("[!#-\\[\\]-~]+"))
              .distinct()
              .collect(Collectors.joining(" "));
      return ", error=\"insufficient_scope\", scope=\"" + scopes + "\"";
    }
    Client client = context.attributes().client();
    boolean invalid =
        context.credentials().invalidToken()
            || (context.clients().apiKey().bearer() && client.unknownKey() != null);
    return invalid ? ", error=\"invalid_token\"" : "";
  }
}
