package dev.levee.sidecar;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.LogCapture;
import dev.levee.fixture.TestApp;
import dev.levee.fixture.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReloadTest {
  private static final String RELOADS = "levee_config_reloads_total";
  private static final String FAILURES = "levee_config_reload_failures_total";
  private static final String GOOD =
      """
      service: shop
      tiers:
        - { name: login, match: /login, limits: [2/1h per ip] }
      """;

  @TempDir Path folder;
  private final LogCapture log = new LogCapture();

  @AfterEach
  void stop() {
    log.close();
  }

  @Test
  void aReloadThatResetsUsageSaysSo() throws Exception {
    Path file = Files.writeString(folder.resolve("levee.yaml"), GOOD);
    try (Pod pod = new Pod(file)) {
      Files.writeString(file, GOOD.replace("name: login", "name: sign-in"));
      pod.awaitMetric(RELOADS, 1);
      assertThat(log.containing("the usage of the limit 'login' (2 per 1h")).hasSize(1);
    }
  }

  @Test
  void aConfigMapSwappedTwiceLoadsBothTimesUnderLoadAndResetsNothing() throws Exception {
    mount("v1", GOOD);
    try (Pod pod =
        new Pod(
            Files.createSymbolicLink(folder.resolve("levee.yaml"), Path.of("..data/levee.yaml")))) {
      assertThat(pod.client.statuses("/login", 3)).containsExactly(200, 200, 429);
      AtomicBoolean done = new AtomicBoolean();
      CompletableFuture<Set<Integer>> load =
          CompletableFuture.supplyAsync(
              () ->
                  Stream.generate(() -> pod.client.status("/"))
                      .takeWhile(status -> !done.get())
                      .collect(Collectors.toSet()));

      mount(
          "v2",
          GOOD.replace(
              "tiers:\n", "tiers:\n  - { name: search, match: /search, limits: [1/1h] }\n"));
      pod.awaitMetric(RELOADS, 1);
      assertThat(pod.admin.metric("levee_requests_total", "tier=\"search\"")).isZero();
      assertThat(pod.client.statuses("/search", 2)).containsExactly(200, 429);
      assertThat(pod.client.status("/login")).isEqualTo(429);

      mount("v3", GOOD.replace("2/1h", "3/1h"));
      pod.awaitMetric(RELOADS, 2);
      assertThat(pod.client.statuses("/login", 2)).containsExactly(200, 429);
      assertThat(pod.admin.get("/metrics").body())
          .doesNotContain("search")
          .containsOnlyOnce("levee_config_info{");
      done.set(true);
      assertThat(load.join()).containsExactly(200);
    }
  }

  @Test
  void brokenEmptyHalfWrittenAndMissingFilesKeepTheLastGoodRules() throws IOException {
    Path file = folder.resolve("levee.yaml");
    try (Pod pod = Pod.of(folder, GOOD)) {
      pod.client.statuses("/login", 2);
      int failures = 0;
      // The last is valid YAML, and a valid config with no limits.
      for (String text : List.of(GOOD.replace("limits", "limist"), "# nothing\n", "service: sh")) {
        Files.writeString(file, text);
        pod.awaitMetric(FAILURES, ++failures);
        assertThat(pod.client.status("/login")).isEqualTo(429);
      }
      Files.delete(file);
      pod.awaitMetric(FAILURES, ++failures);
      assertThat(pod.admin.metric("levee_config_stale")).isOne();

      Files.writeString(file, GOOD);
      pod.awaitMetric("levee_config_stale", 0);
      assertThat(pod.client.status("/login")).isEqualTo(429);
      assertThat(log.containing("not reloaded"))
          .satisfiesExactly(
              line -> assertThat(line).contains(file + ":3:", "limist"),
              line -> assertThat(line).contains("is empty"),
              line -> assertThat(line).contains("breaks off"),
              line -> assertThat(line).contains("no such file"));
    }
  }

  @Test
  void aSettingThatNeedsARestartSaysSoAndTheRestApplies() throws IOException {
    try (Pod pod = Pod.of(folder, GOOD);
        TestApp other = new TestApp()) {
      pod.client.statuses("/login", 2);
      Files.writeString(
          folder.resolve("levee.yaml"),
          GOOD.replace("shop", "store")
              + "memory: { max_subjects: 5000 }\nupstream: "
              + other.url()
              + "\n");
      pod.awaitMetric("levee_config_restart_needed", 1);
      assertThat(log.containing("a change to memory, service needs a restart")).hasSize(1);
      assertThat(pod.client.status("/login")).isEqualTo(429);
      Wait.until(
          "the other app is used", () -> pod.client.status("/") == 200 && other.requests("/") > 0);
    }
  }

  /** As the kubelet does it. Every version has the same date, as after a copy that keeps dates. */
  private void mount(String version, String text) throws IOException {
    Path file =
        Files.writeString(
            Files.createDirectory(folder.resolve(version)).resolve("levee.yaml"), text);
    Files.setLastModifiedTime(file, FileTime.fromMillis(0));
    Files.move(
        Files.createSymbolicLink(folder.resolve("..data_tmp"), Path.of(version)),
        folder.resolve("..data"),
        StandardCopyOption.ATOMIC_MOVE);
  }
}
