package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.http.Header;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Tokens whose keys are still to come, and what a refused client is told to send. */
class TokenTest {
  private static final String CONFIG =
      """
      service: shop
      clients: { jwt: { jwks_url: "https://id.example.com/jwks" } }
      exempt: [/health]
      tiers:
        - { match: /orders, require: { scope: [read, orders] } }
        - { match: /keyed, require: key }
      """;

  private final Pod pod = new Pod(CONFIG);
  private final CompletableFuture<Void> fetch = new CompletableFuture<>();
  private CompletionStage<?> pending;

  TokenTest() {
    JwtVerifier verifier =
        new JwtVerifier() {
          @Override
          public Map<String, Object> verify(String token, long nowMillis) {
            return pod.tokens.get(token);
          }

          @Override
          public CompletionStage<?> pendingKeys(String token, long nowMillis) {
            return pending;
          }
        };
    pod.gate =
        new Gate(
            pod.config,
            new Gate.Dependencies(
                pod.store,
                pod.decisions,
                ApiKeyLookup.NONE,
                verifier,
                pod.hash,
                event -> {},
                pod.clock));
  }

  private Answer send(String path, String token) {
    return pod.ask("GET " + path).with("Authorization", "Bearer " + token).send();
  }

  private static List<String> challenges(Answer answer) {
    return ((Verdict.Refused) answer.verdict)
        .reply().headers().stream()
            .filter(header -> header.name().equals("WWW-Authenticate"))
            .map(Header::value)
            .toList();
  }

  @Test
  void aRequestWaitsForTheKeysAndIsThenJudgedByThem() {
    pending = fetch;
    List<Answer> answers = List.of(send("/orders", "good"), send("/orders", "forged"));
    pod.pass(2000);
    assertThat(answers).allMatch(Answer::waiting);
    assertThat(send("/health", "good").status).isEqualTo(200);

    pod.tokens.put("good", Map.of("sub", "ann", "scope", "read orders"));
    pending = null;
    fetch.complete(null);
    pod.pass(0);

    assertThat(answers).extracting(answer -> answer.status).containsExactly(200, 401);
    pod.pass(5000);
  }

  @Test
  void ifTheKeysDoNotComeOnlyATierThatNeedsTheTokenAnswers503() {
    pending = fetch;
    List<Answer> answers = List.of(send("/orders", "t"), send("/", "t"), send("/keyed", "t"));

    pod.pass(TokenKeyWait.MAX_WAIT_MILLIS);

    assertThat(answers).extracting(answer -> answer.status).containsExactly(503, 200, 401);
    assertThat(answers.get(0).code).isEqualTo("token_keys_unavailable");
    assertThat(answers.get(0).headers).containsKey("Retry-After");
  }

  @Test
  void nobodyWaitsWhenThatIsOfNoUseOrTooManyDo() {
    pending = JwtVerifier.UNAVAILABLE;
    assertThat(send("/orders", "t").status).isEqualTo(503);

    pending = fetch;
    List<Answer> crowd =
        IntStream.rangeClosed(0, TokenKeyWait.MAX_WAITING)
            .mapToObj(i -> send("/orders", "t"))
            .toList();
    assertThat(crowd).filteredOn(Answer::waiting).hasSize(TokenKeyWait.MAX_WAITING);
    crowd.get(0).leave();
    assertThat(send("/orders", "t").waiting()).isTrue();
  }

  @Test
  void aTierThatWantsATokenAsksForABearer() {
    pod.tokens.put("narrow", Map.of("sub", "ann", "scope", "read"));

    assertThat(challenges(pod.ask("GET /orders").send())).containsExactly("Bearer realm=\"shop\"");
    assertThat(challenges(send("/orders", "forged")))
        .containsExactly("Bearer realm=\"shop\", error=\"invalid_token\"");
    assertThat(challenges(send("/orders", "narrow")))
        .containsExactly(
            "Bearer realm=\"shop\", error=\"insufficient_scope\", scope=\"read orders\"");
    assertThat(challenges(pod.ask("GET /keyed").send())).containsExactly("ApiKey");

    pod.reload(CONFIG + "keys: [{ name: a, key: k }]");
    assertThat(challenges(pod.ask("GET /orders").send()))
        .containsExactly("Bearer realm=\"shop\"", "ApiKey");
  }
}
