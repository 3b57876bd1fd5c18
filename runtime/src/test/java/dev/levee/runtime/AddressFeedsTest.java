package dev.levee.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.net.Address;
import dev.levee.core.net.AddressList;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.Wait;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AddressFeedsTest {
  private static final Address FIRST = Address.parse("198.51.100.1");
  private static final Address SECOND = Address.parse("203.0.113.1");

  private final Vertx vertx = Vertx.vertx();
  private final Metrics metrics = new Metrics("shop", "sidecar");
  private final AddressFeeds feeds = new AddressFeeds(vertx, metrics);
  private final LogCapture log = new LogCapture();
  private volatile int status = 200;
  private volatile String body = "{\"ranges\": [\"198.51.100.0/24\"]}";

  @AfterEach
  void stop() {
    feeds.close();
    vertx.close().await();
    log.close();
  }

  @Test
  void aFileIsReadAgainAndMayBeEmptied(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("cdn.txt"), "198.51.100.0/24\n");
    AddressList list = follow(file.toUri());
    assertThat(list.contains(FIRST)).isTrue();
    Files.writeString(file, "203.0.113.0/24\n");
    Wait.until("the change is read", () -> list.contains(SECOND) && !list.contains(FIRST));
    Files.writeString(file, "# nobody\n");
    Wait.until("the list is empty", () -> !list.contains(SECOND) && failing() == 0);
  }

  @Test
  void aUrlThatFailsKeepsItsRangesEvenAcrossAReload() {
    URI url = serve();
    assertThat(follow(url).contains(FIRST)).isTrue();
    status = 503;
    Wait.until("the failure shows", () -> failing() == 1);
    AddressList reloaded = follow(url);
    assertThat(reloaded.contains(FIRST)).isTrue();

    body = "203.0.113.0/24";
    status = 200;
    Wait.until("it is read again", () -> reloaded.contains(SECOND) && failing() == 0);
    assertThat(log.containing("it answered 503")).hasSize(1);
    assertThat(log.text()).doesNotContain("hunter2");
  }

  @Test
  void anErrorPageIsNoEmptyList() {
    AddressList list = follow(serve());
    body = "<html>Please sign in</html>";
    Wait.until("the failure shows", () -> failing() == 1);
    assertThat(list.contains(FIRST)).isTrue();
  }

  @Test
  void anEndlessListIsRefused() {
    body = " ".repeat(Fetcher.MAX_BYTES + 1);
    assertThatThrownBy(() -> Fetcher.read(vertx, serve()).await())
        .hasMessageContaining("larger than 8 MB");
  }

  private AddressList follow(URI location) {
    AddressList list = new AddressList(List.of(), List.of(new AddressList.Source(location, 50)));
    feeds.follow(List.of(list)).await();
    return list;
  }

  private URI serve() {
    int port =
        vertx
            .createHttpServer()
            .requestHandler(request -> request.response().setStatusCode(status).end(body))
            .listen(0, "127.0.0.1")
            .await()
            .actualPort();
    return URI.create("http://127.0.0.1:" + port + "/ranges?token=hunter2");
  }

  private double failing() {
    return metrics.registry().get("levee.address.lists.failing").gauge().value();
  }
}
