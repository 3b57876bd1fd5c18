package dev.levee.core.rule;

import dev.levee.core.http.Statuses;
import dev.levee.core.match.Condition;
import dev.levee.core.match.ResponseTest;
import dev.levee.core.yaml.Node;
import dev.levee.core.yaml.Section;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Reads a tier's {@code login}, and warns of tests that will not tell a failure from a success. */
final class LoginReader {
  private LoginReader() {}

  static Tier.Login read(Node node, Condition match) {
    Section section = node.section("account", "failure", "success");
    Tier.Login login =
        new Tier.Login(
            section.optional("account", value -> account(value, match)),
            section.optional("failure", ResponseTest::read),
            section.optional("success", ResponseTest::read));
    if (login.failure() != null) {
      review(section, login.failure(), login.success());
    }
    return login;
  }

  private static Subject account(Node node, Condition match) {
    Subject account = Subject.read(node.each(Node::text), List.of(match), node);
    if (account.parts().size() > 1 || !account.parts().get(0).kind().named()) {
      throw node.mistake(
          "name the one field that holds the account, like json.email; that covers forms too");
    }
    return account;
  }

  private static void review(Section login, ResponseTest failure, @Nullable ResponseTest success) {
    Node node = login.node("failure");
    boolean form =
        login.has("account")
            && login.node("account").canonical().toLowerCase(Locale.ROOT).contains("form.");
    if (failure.alternatives().stream().noneMatch(LoginReader::canHold)) {
      node.warn(
          "no wrong password gets this answer, so the tier will never see a failure; name the app's answer to one, or remove 'failure' to use the usual patterns");
    } else if (form && IntStream.range(200, 400).noneMatch(status -> allows(failure, status))) {
      node.warn(
          "most forms answer a wrong password with a page or a redirect, and then this tier will never see a failure; check what the app answers, or remove 'failure' to use the usual patterns");
    } else if (success != null && node.canonical().equals(login.node("success").canonical())) {
      node.warn(
          "'failure' and 'success' are the same test, so every login will fail; tell them apart by location, cookie or body");
    }
  }

  /** Only a redirect has a location, and an error of the server says nothing about a password. */
  private static boolean canHold(ResponseTest.Alternative test) {
    Statuses status = test.status();
    boolean redirect = test.location() != null;
    return status == null
        || IntStream.range(redirect ? 300 : 200, redirect ? 400 : 500).anyMatch(status::contains);
  }

  private static boolean allows(ResponseTest test, int status) {
    return test.alternatives().stream()
        .anyMatch(one -> one.status() == null || one.status().contains(status));
  }
}
