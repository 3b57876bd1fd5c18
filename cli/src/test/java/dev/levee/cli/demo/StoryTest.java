package dev.levee.cli.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.net.Endpoint;
import dev.levee.runtime.Failure;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import picocli.CommandLine;

/** The demo must be able to fail. Its success is tested on the package. */
class StoryTest {
  private final StringWriter out = new StringWriter();
  private final Narrator narrator = new Narrator(new PrintWriter(out), CommandLine.Help.Ansi.OFF);

  @Test
  void withNoSidecarTheFirstSceneFailsAndClaimsNothing() {
    try (Shop shop = new Shop()) {
      Pod bare = new Pod("pod A", new Endpoint("127.0.0.1", shop.url().getPort()));
      assertThatThrownBy(new Story(List.of(bare, bare), null, null, narrator)::hammering)
          .isInstanceOf(Failure.class)
          .hasMessageContaining("expected 429")
          .hasMessageEndingWith("saw 200");
      assertThat(out.toString()).doesNotContain("429", "Kafka");
    }
  }

  @Test
  void oneRequestOfTheShoppersThatIsNotServedFailsTheEnding() {
    try (Shop shop = new Shop()) {
      List<Pod> pods =
          Collections.nCopies(2, new Pod("pod A", new Endpoint("127.0.0.1", shop.url().getPort())));
      try (Shopper shopper = new Shopper(pods)) {
        shopper.visit(pod -> pod.get(Shopper.ADDRESS, "/missing"));
        assertThatThrownBy(new Story(pods, shopper, null, narrator)::ending)
            .hasMessageEndingWith("saw 404");
      }
    }
  }
}
