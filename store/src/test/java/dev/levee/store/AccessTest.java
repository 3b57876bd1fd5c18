package dev.levee.store;

import static dev.levee.store.Limits.hourly;
import static dev.levee.store.Pods.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.client.ApiKey;
import dev.levee.core.config.RedisConfig;
import dev.levee.core.decision.Decision;
import dev.levee.core.limit.Algorithm;
import dev.levee.core.limit.Charge;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.Ports;
import dev.levee.fixture.TestRedis;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Passwords, ACL users and TLS. */
class AccessTest {
  private static final String PASSWORD = "p@ss:w/rd#1";

  @RegisterExtension final Pods pods = new Pods();

  @AutoClose private final LogCapture log = new LogCapture();
  @AutoClose private TestRedis redis;

  @TempDir Path folder;

  @Test
  void theDocumentedAclIsEnough() throws IOException {
    Pods.Pod pod = asDocumentedUser();

    for (Algorithm algorithm : LimitStoreContract.all()) {
      Charge charge = LimitStoreContract.nth(algorithm, 2, 0);
      pod.limits.charge(charge);
      pod.limits.refund(charge, pod.limits.take(LimitStoreContract.nth(algorithm, 2, 1)));
      pod.limits.reset(charge);
    }
    Decision block = SharedDecisionsTest.block("203.0.113.7", Limits.HOUR);
    await(pod.store.decisions().put(block));
    await(pod.store.decisions().lift(block.action(), block.target(), block.sinceMillis()));
    await(pod.store.keys().put(new ApiKey("a", "00", null, null, Set.of(), 0, 0, 0, List.of())));
    await(pod.store.keys().remove("a"));
    pod.store.traffic().add(1, 1);
    await(pod.store.traffic().recent(1));

    assertThat(pod.outages).isEmpty();
    assertThat(redis.call("ACL", "LOG")).isEqualTo(List.of());
  }

  @Test
  void withoutHintsTheVersionCheckBringsABlock() throws IOException {
    Pods.Pod writer = asDocumentedUser();
    redis.call("ACL", "SETUSER", "levee", "resetchannels");
    Pods.Pod reader = pods.open(login(PASSWORD));

    await(writer.store.decisions().put(SharedDecisionsTest.block("203.0.113.7", Limits.HOUR)));

    Wait.until("the block", () -> reader.blocks("203.0.113.7"));
    assertThat(reader.outages).isEmpty();
  }

  @Test
  void aWrongPasswordIsAnOutageThatNamesItsCauseAndNoSecret() throws IOException {
    asDocumentedUser();

    Pods.Pod pod = pods.open(login("not-yet-valid"));

    assertThat(pod.limits.admitted(10, hourly("a", 5))).isEqualTo(5);
    assertThat(log.containing("check redis.username and redis.password")).hasSize(1);
    assertThatThrownBy(() -> await(pod.store.keys().list()))
        .hasMessageNotContaining("not-yet-valid");
    redis.call("ACL", "SETUSER", "levee", ">not-yet-valid");
    pod.awaitSharing();
    assertThat(log.text()).doesNotContain("not-yet-valid", PASSWORD);
  }

  @Test
  void aPasswordCanStandInTheUrlAndAMissingOneIsNamed() {
    redis = TestRedis.start("--requirepass", PASSWORD);

    assertThat(
            pods.open(RedisConfig.of("redis://:" + PASSWORD + "@127.0.0.1:" + redis.port()))
                .outages)
        .isEmpty();
    assertThat(pods.open(redis).outages).containsExactly(true);
    assertThat(log.containing("redis.password")).hasSize(1);
  }

  @Test
  void tlsChecksTheServerAndShowsAClientCertificate() {
    Path cert = certificate("server");
    Path stranger = certificate("stranger");
    int port = Ports.free();
    String key = folder.resolve("server.key").toString();
    redis =
        TestRedis.start(
            "--tls-port",
            "" + port,
            "--tls-cert-file",
            "" + cert,
            "--tls-key-file",
            key,
            "--tls-ca-cert-file",
            "" + cert);
    String client = "cert: '" + cert + "', key: '" + key + "'";
    BiFunction<String, String, Pods.Pod> open =
        (host, tls) ->
            pods.open(Pods.config("url: 'rediss://" + host + ":" + port + "', tls: {" + tls + "}"));

    Pods.Pod good = open.apply("localhost", client + ", ca: '" + cert + "'");
    good.awaitSharing();
    good.limits.charge(hourly("a", 5));
    Pods.Pod unverified =
        open.apply("127.0.0.1", client + ", ca: '" + cert + "', verify_hostname: false");
    unverified.awaitSharing();
    assertThat(unverified.limits.take(hourly("a", 5)).used()).isEqualTo(2);

    assertThat(open.apply("127.0.0.1", client + ", ca: '" + cert + "'").store.degraded()).isTrue();
    assertThat(open.apply("localhost", client + ", ca: '" + stranger + "'").store.degraded())
        .isTrue();
    assertThat(log.containing("check redis.tls")).hasSize(2);
    assertThat(open.apply("localhost", "ca: '" + cert + "'").store.degraded()).isTrue();
  }

  private Pods.Pod asDocumentedUser() throws IOException {
    String manual = Files.readString(Path.of(System.getProperty("levee.root"), "docs", "redis.md"));
    Matcher command = Pattern.compile("ACL SETUSER[^`]+").matcher(manual);
    assertThat(command.find()).isTrue();
    redis = TestRedis.start();
    redis.call(command.group().replace("PASSWORD", PASSWORD).split("\\s+"));
    return pods.open(login(PASSWORD));
  }

  private RedisConfig login(String password) {
    return Pods.config(
        "url: " + Pods.url(redis) + ", database: 1, username: levee, password: '" + password + "'");
  }

  private Path certificate(String name) {
    Path cert = folder.resolve(name + ".crt");
    Tools.Result made =
        Tools.run(
            Tools.require("openssl").toString(),
            "req",
            "-x509",
            "-newkey",
            "rsa:2048",
            "-nodes",
            "-days",
            "2",
            "-subj",
            "/CN=" + name,
            "-addext",
            "subjectAltName=DNS:localhost",
            "-keyout",
            folder.resolve(name + ".key").toString(),
            "-out",
            cert.toString());
    assertThat(made.status()).as(made.output()).isZero();
    return cert;
  }
}
