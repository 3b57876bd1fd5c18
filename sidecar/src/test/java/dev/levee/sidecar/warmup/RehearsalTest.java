package dev.levee.sidecar.warmup;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.client.ApiKeyLookup;
import dev.levee.core.client.JwtVerifier;
import dev.levee.core.client.KeyedHash;
import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.config.ProxyConfig;
import dev.levee.core.decision.DecisionTable;
import dev.levee.core.limit.MemoryStore;
import dev.levee.core.verdict.Gate;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import dev.levee.runtime.Futures;
import dev.levee.runtime.VertxSetup;
import dev.levee.sidecar.token.TokenVerifier;
import io.vertx.core.Vertx;
import java.net.SocketTimeoutException;
import java.nio.file.Path;
import java.time.InstantSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The stand-ins must keep up with the real clients, or the warm-up would warm only failures. */
class RehearsalTest {
  private static final Vertx VERTX = VertxSetup.start(1, ProxyConfig.Transport.AUTO);

  @AfterAll
  static void stop() {
    Futures.join(VERTX.close());
  }

  @Test
  void admitsRefusesAndPublishesThroughTlsAndTheRealClients(@TempDir Path folder) throws Exception {
    Path cert = folder.resolve("cert.pem");
    Path key = folder.resolve("key.pem");
    Tools.Result made =
        Tools.run(
            Tools.require("openssl").toString(),
            "req",
            "-x509",
            "-newkey",
            "rsa:2048",
            "-nodes",
            "-subj",
            "/CN=shop",
            "-keyout",
            key.toString(),
            "-out",
            cert.toString());
    assertThat(made.status()).as(made.output()).isZero();
    Config config =
        ConfigReader.parse(
            """
            redis: redis://127.0.0.1:1
            kafka: 127.0.0.1:1
            tls: { cert: '%s', key: '%s' }
            """
                .formatted(cert, key));
    InstantSource clock = InstantSource.system();
    Gate.Dependencies real =
        new Gate.Dependencies(
            new MemoryStore(clock, 1000),
            new DecisionTable(clock, 1000),
            ApiKeyLookup.NONE,
            JwtVerifier.NONE,
            new KeyedHash(KeyedHash.randomSecret()),
            event -> {},
            clock);

    try (Rehearsal rehearsal = new Rehearsal(VERTX, config, real, "HS256")) {
      Wait.until("a round is played to its end", () -> plays(rehearsal, 200));
      Wait.untilAsserted(() -> assertThat(sum(rehearsal, "levee_events_sent_total")).isPositive());
      assertThat(sum(rehearsal, "levee_requests_total.*\"allowed\"")).isGreaterThan(100);
      assertThat(sum(rehearsal, "levee_requests_total.*\"limited\"")).isGreaterThan(20);
      assertThat(sum(rehearsal, "levee_requests_total.*\"unavailable\"")).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"HS512", "PS256", "ES384", "EdDSA"})
  void sampleTokensAreValid(String algorithm) throws Exception {
    SampleTokens samples = SampleTokens.like(algorithm);
    Config config = ConfigReader.parse("clients: { jwt: " + samples.jwtSection() + " }");
    try (var verifier = new TokenVerifier(VERTX, config.rules().clients().jwt(), check -> {})) {
      assertThat(verifier.verify(samples.tokens().get(0), System.currentTimeMillis()))
          .containsEntry("sub", "user-0");
    }
  }

  private static boolean plays(Rehearsal rehearsal, int requests) throws Exception {
    long enough = rehearsal.answered() + requests;
    try {
      rehearsal.playRound(false, () -> rehearsal.answered() >= enough);
      return true;
    } catch (SocketTimeoutException busyMachine) {
      return false;
    }
  }

  private static double sum(Rehearsal rehearsal, String series) {
    return rehearsal
        .metrics()
        .lines()
        .filter(line -> line.matches(series + ".*"))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .sum();
  }
}
