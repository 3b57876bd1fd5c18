package dev.levee.detector.webhook;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.core.event.Event;
import dev.levee.core.event.EventFormat;
import dev.levee.detector.Detector;
import dev.levee.detector.Rig;
import dev.levee.fixture.Tools;
import dev.levee.fixture.Wait;
import io.vertx.core.json.JsonObject;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WebhookTest {
  private static final String SECRET = "a shared secret";

  @Test
  void postsAttacksAndQuotaThresholdsSignedInOrderAndOnceAcrossARestart(@TempDir Path folder)
      throws Exception {
    try (Receiver receiver = new Receiver();
        Rig rig = new Rig("", "webhook: {url: '" + receiver.url() + "', secret: " + SECRET + "}")) {
      receiver.statuses.add(503);
      Detector detector = rig.startReady();
      AttackRecord.Attack first = rig.attack("203.0.113.1", true);
      AttackRecord.Attack second = rig.attack("203.0.113.2", false);

      rig.publish(
          first,
          AttackRecord.Lift.of(
              rig.service, Decision.Action.BLOCK, "203.0.113.1", first.timeMillis(), ""),
          AttackRecord.Attack.of("another", first.decision(), true, Map.of()),
          second);
      Wait.untilAsserted(
          () ->
              assertThat(receiver.posts)
                  .extracting(Receiver.Post::body)
                  .containsExactly(Rig.text(first), Rig.text(first), Rig.text(second)));
      rig.publish(
          rig.refusals("203.0.113.3", "/" + EventFormat.QUOTA_THRESHOLD, 1),
          rig.event(
              "203.0.113.3",
              null,
              "/",
              new Event.QuotaThreshold("monthly", "203.0.113.3", 80, 800, 1000, 0),
              1));
      Wait.until(
          "three are delivered",
          () -> Rig.anonymous(detector).metric("levee_webhook_deliveries_total", "delivered") == 3);

      assertThat(
              new JsonObject(receiver.posts.get(3).body())
                  .getJsonObject("data")
                  .getInteger("percent"))
          .isEqualTo(80);
      Receiver.Post post = receiver.posts.get(1);
      assertThat(post.headers())
          .containsEntry("webhook-id", first.id())
          .containsEntry("content-type", "application/cloudevents+json");
      assertThat(post.headers().get("webhook-signature"))
          .isEqualTo(signedAsTheDocsSay(post, folder));

      detector.close();
      AttackRecord.Attack meanwhile = rig.attack("203.0.113.4", true);
      rig.publish(meanwhile);
      rig.start();
      Wait.untilAsserted(
          () ->
              assertThat(receiver.posts)
                  .hasSize(5)
                  .last()
                  .extracting(Receiver.Post::body)
                  .isEqualTo(Rig.text(meanwhile)));
    }
  }

  private static String signedAsTheDocsSay(Receiver.Post post, Path folder) throws IOException {
    Tools.require("openssl");
    Matcher recipe =
        Pattern.compile("(?s)```sh\n(\\{ printf.*?)```")
            .matcher(Files.readString(Path.of(System.getProperty("levee.root"), "docs/events.md")));
    assertThat(recipe.find()).isTrue();
    Files.writeString(folder.resolve("body.json"), post.body());
    ProcessBuilder shell =
        new ProcessBuilder("sh", "-c", recipe.group(1)).directory(folder.toFile());
    shell
        .environment()
        .putAll(
            Map.of(
                "ID",
                post.headers().get("webhook-id"),
                "TIMESTAMP",
                post.headers().get("webhook-timestamp"),
                "SECRET",
                SECRET));
    return "v1," + Tools.run(shell).output().strip();
  }
}
