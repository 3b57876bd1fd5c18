package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.usage.Usage;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.junit.jupiter.api.Test;

class UsageTest {
  private final Pod pod =
      new Pod(
          """
          clients: { jwt: { secret: 0123456789abcdef0123456789abcdef } }
          keys: [{ name: acme, key: k, org: acme, plan: pro }]
          limits:
            - { name: address, rate: 3/1m, penalty: 1h }
            - { name: key, rate: { default: 5/1m, pro: 50/1m }, per: api_key }
            - { name: org, quota: 100/month, per: org }
            - { name: user, rate: 9/1m, per: user }
            - { name: account, rate: 9/1m, per: json.email }
            - { name: pair, rate: 9/1m, per: [ip, header.X-Id] }
          """);

  private static List<String> lines(CompletionStage<Usage.Report> report) {
    return report.toCompletableFuture().join().lines().stream()
        .map(line -> line.limit() + " " + line.used() + "/" + line.amount())
        .toList();
  }

  @Test
  void eachKindOfClientShowsItsOwnLimits() {
    pod.ask("POST /")
        .key("k")
        .as("ann")
        .with("X-Id", "7")
        .json("{'email': 'Ann@example.com'}")
        .admitted(2);
    assertThat(lines(pod.usage().show("key:acme"))).containsExactly("key 2/50", "org 2/100");
    assertThat(lines(pod.usage().show(Pod.CLIENT))).containsExactly("address 2/3");
    assertThat(lines(pod.usage().show("user:ann"))).containsExactly("user 2/9");
    assertThat(lines(pod.usage().show(pod.usage().identify("user=ann"))))
        .containsExactly("user 2/9");
    assertThat(lines(pod.usage().show("json.email=ANN@example.com")))
        .containsExactly("account 2/9");
    assertThat(lines(pod.usage().show(Pod.CLIENT + ", header.X-Id=7")))
        .containsExactly("address 2/3", "pair 2/9");
  }

  @Test
  void aResetEndsThePenaltyAndLeavesSharedAllowancesAlone() {
    Ask ask = pod.ask("GET /").key("k");
    assertThat(ask.admitted(9)).isEqualTo(3);
    assertThat(lines(pod.usage().reset(Pod.CLIENT))).containsExactly("address 0/3");
    assertThat(lines(pod.usage().reset("key:acme"))).containsExactly("key 0/50", "org 3/100");
    assertThat(lines(pod.usage().reset("org:acme"))).containsExactly("org 0/100");
    assertThat(ask.admitted(9)).isEqualTo(3);
  }

  @Test
  void anUnknownClientIsNamedAsSuch() {
    assertThatThrownBy(() -> pod.usage().show("key:nobody"))
        .hasMessageContaining("no key has that name");
    assertThatThrownBy(() -> pod.usage().show("ann")).hasMessageContaining("give an address");
  }
}
