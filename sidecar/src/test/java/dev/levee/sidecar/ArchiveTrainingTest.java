package dev.levee.sidecar;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.fixture.Tools;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchiveTrainingTest {
  @Test
  void loadsWhatAStartAndTheFirstRequestsNeed() {
    Tools.Result result =
        Tools.run(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:TieredStopAtLevel=1",
            "-verbose:class",
            "-cp",
            System.getProperty("java.class.path"),
            ArchiveTraining.class.getName());
    List<String> loaded =
        result
            .output()
            .lines()
            .filter(line -> line.contains(" source: "))
            .map(line -> line.split(" +", -1)[1])
            .toList();

    assertThat(result.status()).isZero();
    assertThat(loaded)
        .contains(
            "dev.levee.sidecar.proxy.Relay",
            "dev.levee.core.verdict.Verdict$Refused",
            "dev.levee.store.usage.Batcher",
            "org.apache.kafka.clients.producer.KafkaProducer");
  }
}
