package dev.levee.sidecar.upstream;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.config.Config;
import dev.levee.core.config.ConfigReader;
import dev.levee.core.net.Address;
import dev.levee.fixture.LogCapture;
import dev.levee.fixture.Wait;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.vertx.core.Vertx;
import io.vertx.core.net.ClientSSLOptions;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ServerNamesTest {
  private volatile List<String> records = List.of("127.0.0.2", "127.0.0.3", "::1");

  private InetAddress[] resolve(String host) throws UnknownHostException {
    List<InetAddress> found = new ArrayList<>();
    for (String record : records) {
      found.addAll(List.of(InetAddress.getAllByName(record)));
    }
    if (found.isEmpty()) {
      throw new UnknownHostException(host);
    }
    return found.toArray(InetAddress[]::new);
  }

  private static List<UpstreamServer> servers(ServerGroup group) {
    return Stream.generate(() -> group.choose(Address.parse("192.0.2.1"), List.of()))
        .limit(6)
        .distinct()
        .toList();
  }

  private static void await(ServerGroup group, String... names) {
    Wait.untilAsserted(
        () ->
            assertThat(servers(group)).map(UpstreamServer::name).containsExactlyInAnyOrder(names));
  }

  @Test
  void followsTheAddressesOfANameAndKeepsThemWhileItFails() {
    Vertx vertx = Vertx.vertx();
    try (LogCapture log = new LogCapture()) {
      Config config = ConfigReader.parse("upstream: https://app.test:3000");
      ServerGroup group =
          new ServerGroup(vertx, config.upstream(), new SimpleMeterRegistry(), this::resolve);
      group.start(config.proxy(), new ClientSSLOptions());
      await(group, "127.0.0.2:3000", "127.0.0.3:3000");
      List<UpstreamServer> before = servers(group);
      assertThat(before).map(UpstreamServer::host).containsOnly("app.test");

      records = List.of();
      Wait.until(
          "the failure is logged", () -> !log.containing("DNS record of app.test").isEmpty());
      assertThat(servers(group)).containsExactlyInAnyOrderElementsOf(before);

      records = List.of("127.0.0.4", "127.0.0.3");
      await(group, "127.0.0.3:3000", "127.0.0.4:3000");
      Wait.untilAsserted(
          () ->
              assertThat(before)
                  .filteredOn(UpstreamServer::isRetired)
                  .map(UpstreamServer::name)
                  .containsExactly("127.0.0.2:3000"));
    } finally {
      vertx.close().await();
    }
  }
}
