package dev.levee.sidecar.token;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.client.JwtConfig;
import dev.levee.core.client.JwtVerifier;
import dev.levee.fixture.Ports;
import dev.levee.fixture.Wait;
import dev.levee.runtime.Failure;
import io.vertx.core.Vertx;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TokenVerifierTest {
  private static final long NOW = 1_000_000_000_000L;
  private static final String SECRET = "a secret of thirty-two characters";
  private static final String ADA =
      "{\"sub\":\"ada\",\"iss\":\"id\",\"aud\":[\"shop\"],\"exp\":1000000060,\"realm\":{\"roles\":[\"admin\"]}}";

  private final Vertx vertx = Vertx.vertx();
  private final List<TokenVerifier.Check> checks = new ArrayList<>();
  private final AtomicInteger fetches = new AtomicInteger();
  private volatile String keySet = "";

  @AfterEach
  void stop() {
    vertx.close().await();
  }

  @Test
  void aTokenIsVerifiedOnceAndStillExpires() throws Exception {
    TokenVerifier verifier = verifier(SECRET, null, null);
    String token = Issuer.hmac(SECRET, ADA);
    assertThat(verifier.verify(token, NOW))
        .containsEntry("sub", "ada")
        .containsEntry("realm", Map.of("roles", List.of("admin")));
    assertThat(verifier.verify(token, NOW + 64_999)).isNotNull();
    assertThat(verifier.verify(token, NOW + 65_000)).isNull();
    assertThat(checks).containsExactly(TokenVerifier.Check.VALID);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{\"iss\":\"id\",\"aud\":\"shop\",\"exp\":999999000}",
        "{\"iss\":\"id\",\"aud\":\"shop\",\"exp\":\"never\"}",
        "{\"iss\":\"id\",\"aud\":\"shop\",\"nbf\":1000000060}",
        "{\"iss\":\"other\",\"aud\":\"shop\"}",
        "{\"aud\":\"shop\"}",
        "{\"iss\":\"id\",\"aud\":\"other\"}",
        "{\"iss\":\"id\"}",
        "[]",
        "null",
        ""
      })
  void aGoodSignatureDoesNotSaveWrongClaims(String claims) throws Exception {
    assertThat(verifier(SECRET, null, null).verify(Issuer.hmac(SECRET, claims), NOW)).isNull();
  }

  @Test
  void forgedUnsignedAndMalformedTokensAreAnonymous() throws Exception {
    TokenVerifier verifier = verifier(SECRET, null, null);
    String none = Issuer.unsigned("{\"alg\":\"none\"}", ADA);
    String bare = Issuer.unsigned("{\"alg\":\"HS256\"}", ADA);
    for (String token :
        List.of(
            Issuer.hmac("another secret", ADA),
            none,
            none + ".",
            none + ".AAAA",
            bare,
            bare + ".",
            bare + ".%%",
            "",
            "..",
            "a.b.c",
            Issuer.unsigned("[".repeat(5000), ADA) + ".AAAA")) {
      assertThat(verifier.verify(token, NOW)).as(token).isNull();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"RS256", "ES256", "EdDSA", "Ed25519"})
  void aPublicKeyVerifiesOnlyItsOwnersTokens(String algorithm) throws Exception {
    Issuer issuer = Issuer.of(algorithm, "one");
    keySet = keySet(issuer);
    for (TokenVerifier verifier :
        List.of(verifier(null, issuer.pem(), null), verifier(null, null, serveKeys()))) {
      assertThat(verifier.verify(issuer.sign(ADA), NOW)).containsEntry("sub", "ada");
      assertThat(verifier.verify(Issuer.of(algorithm, "one").sign(ADA), NOW)).isNull();
      assertThat(verifier.verify(Issuer.hmac(issuer.pem().strip(), ADA), NOW)).isNull();
    }
  }

  @Test
  void textThatIsNoKeyIsAConfigMistake() {
    assertThatThrownBy(
            () ->
                verifier(null, "-----BEGIN PUBLIC KEY-----\nAAAA\n-----END PUBLIC KEY-----", null))
        .isInstanceOf(Failure.class)
        .hasMessageContaining("public_key");
  }

  @Test
  void aRotationIsFollowedAndUnknownKeysCannotCauseAFetchEach() throws Exception {
    Issuer old = Issuer.of("ES256", "old");
    Issuer fresh = Issuer.of("ES256", "new");
    keySet = keySet(old);
    TokenVerifier verifier = verifier(null, null, serveKeys());
    String oldToken = old.sign(ADA);
    String freshToken = fresh.sign(ADA);
    assertThat(verifier.verify(oldToken, NOW)).isNotNull();

    keySet = keySet(fresh);
    Wait.until("the new key is known", () -> verifier.verify(freshToken, NOW) != null);
    for (int i = 0; i < 100; i++) {
      assertThat(verifier.verify(oldToken, NOW + i)).isNull();
    }
    assertThat(fetches).hasValue(2);

    keySet = "<html>maintenance</html>";
    AtomicLong later = new AtomicLong(NOW);
    Wait.until(
        "the broken set is noticed",
        () ->
            verifier.verify(
                        old.sign(ADA.replace("1000000060", "2000000000")), later.addAndGet(10_000))
                    == null
                && verifier.keySetFailing());
    assertThat(verifier.verify(fresh.sign(ADA), NOW)).isNotNull();
  }

  @Test
  void aKeyThatNamesItsCurveAsItsAlgorithmVerifiesBothSpellings() throws Exception {
    Issuer issuer = Issuer.of("Ed25519", "one");
    keySet = JsonObject.of("keys", JsonArray.of(issuer.jwk().put("alg", "Ed25519"))).encode();
    TokenVerifier verifier = verifier(null, null, serveKeys());

    assertThat(verifier.verify(issuer.sign(ADA), NOW)).isNotNull();
    assertThat(verifier.verify(new Issuer("EdDSA", "one", issuer.keys()).sign(ADA), NOW))
        .isNotNull();
  }

  @Test
  void aTokenWithAnUnknownKeyIsInvalidOnlyOnceAFetchHasShownThat() throws Exception {
    Issuer fresh = Issuer.of("ES256", "new");
    keySet = keySet(Issuer.of("ES256", "old"));
    TokenVerifier verifier = verifier(null, null, serveKeys());
    String token = fresh.sign(ADA);

    verifier.pendingKeys(token, NOW).toCompletableFuture().get();
    Wait.until("it is invalid", () -> verifier.pendingKeys(token, NOW) == null);
    assertThat(fetches).hasValue(2);

    keySet = keySet(fresh);
    verifier.pendingKeys(token, NOW + 30_000).toCompletableFuture().get();
    assertThat(verifier.verify(token, NOW + 30_000)).containsEntry("sub", "ada");
    assertThat(fetches).hasValue(3);
  }

  @Test
  void whileTheKeySetCannotBeReadATokenThatMayBeValidIsUndecided() throws Exception {
    TokenVerifier verifier = verifier(null, null, serveKeys());
    String token = Issuer.of("ES256", "one").sign(ADA);

    assertThat((Object) verifier.pendingKeys(token, NOW)).isSameAs(JwtVerifier.UNAVAILABLE);
    assertThat((Object) verifier.pendingKeys(token, NOW + 70_000)).as("expired").isNull();
    assertThat((Object) verifier.pendingKeys(Issuer.hmac(SECRET, ADA), NOW)).isNull();
  }

  @Test
  void withNoKeysYetEveryTokenIsAnonymous() throws Exception {
    TokenVerifier verifier =
        verifier(null, null, URI.create("http://127.0.0.1:" + Ports.free() + "/jwks"));
    assertThat(verifier.keySetFailing()).isTrue();
    assertThat(verifier.verify(Issuer.unsigned("{\"alg\":\"none\"}", ADA) + ".AAAA", NOW)).isNull();
    assertThat(verifier.verify(Issuer.hmac(SECRET, ADA), NOW)).isNull();
  }

  @Test
  void aFloodOfForgeriesIsCutOffAndKnownTokensStillPass() throws Exception {
    Issuer issuer = Issuer.of("ES256", "one");
    TokenVerifier verifier = verifier(null, issuer.pem(), null);
    String known = issuer.sign(ADA);
    String forged = Issuer.of("ES256", "one").sign(ADA);
    verifier.verify(known, NOW);
    for (int i = 0;
        i < 100_000 && checks.get(checks.size() - 1) != TokenVerifier.Check.SKIPPED;
        i++) {
      verifier.verify(forged, NOW);
    }
    assertThat(checks).endsWith(TokenVerifier.Check.SKIPPED);
    assertThat(verifier.verify(known, NOW)).isNotNull();
    assertThat((Object) verifier.pendingKeys(issuer.sign(ADA), NOW))
        .isSameAs(JwtVerifier.UNAVAILABLE);
    assertThat(verifier.verify(issuer.sign(ADA), NOW + 1000)).isNotNull();
  }

  private TokenVerifier verifier(String secret, String pem, URI url) {
    JwtConfig config =
        new JwtConfig(
            secret,
            pem,
            url,
            3_600_000,
            "id",
            List.of("shop"),
            5000,
            "authorization",
            null,
            new JwtConfig.ClaimNames("sub", "roles", "plan", "org", "scope"));
    TokenVerifier verifier = new TokenVerifier(vertx, config, checks::add);
    verifier.tried().await();
    return verifier;
  }

  private static String keySet(Issuer issuer) {
    return JsonObject.of(
            "keys",
            JsonArray.of(
                JsonObject.of("kty", "RSA", "use", "enc", "alg", "RSA-OAEP"),
                JsonObject.of("kty", "future"),
                issuer.jwk()))
        .encode();
  }

  private URI serveKeys() {
    int port =
        vertx
            .createHttpServer()
            .requestHandler(
                request -> {
                  fetches.incrementAndGet();
                  request.response().end(keySet);
                })
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
    return URI.create("http://127.0.0.1:" + port + "/jwks");
  }
}
