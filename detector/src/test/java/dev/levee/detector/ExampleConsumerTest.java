package dev.levee.detector;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.decision.Decision;
import dev.levee.core.event.AttackRecord;
import dev.levee.fixture.TestKafka;
import dev.levee.fixture.Wait;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs examples/consumer as its reader would. */
class ExampleConsumerTest {
  @Test
  void printsEachKindOfRecordAndOutlivesJunk(@TempDir Path folder) throws Exception {
    Path lib = Files.createDirectory(folder.resolve("lib"));
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
      Path jar = Path.of(entry);
      if (jar.getFileName().toString().matches("(kafka-clients|jackson|slf4j|logback)-.*\\.jar")
          && !entry.contains("tools")) {
        Files.createSymbolicLink(lib.resolve(jar.getFileName()), jar);
      }
    }
    try (Rig rig = new Rig("", "")) {
      TestKafka kafka = TestKafka.shared();
      kafka.createTopic(rig.attacks, 1);
      kafka.send(rig.attacks, "any", "not JSON", "{\"type\": \"levee.later.v9\"}");
      rig.publish(
          rig.attack("203.0.113.1", true),
          rig.attack("203.0.113.2", false),
          AttackRecord.Manual.of(
              rig.service, Decision.block("key:acme", Decision.MANUAL, 0, 1000, "unpaid\u001b[2J")),
          AttackRecord.Lift.of(rig.service, Decision.Action.BLOCK, "203.0.113.1", 2000, ""));
      Path out = folder.resolve("out");
      ProcessBuilder run =
          new ProcessBuilder(
                  Path.of(System.getProperty("levee.root"), "examples/consumer/run").toString(),
                  kafka.bootstrap(),
                  rig.attacks)
              .redirectOutput(out.toFile())
              .redirectError(folder.resolve("err").toFile());
      run.environment().put("LEVEE_LIB", lib.toString());
      Process consumer = run.start();
      try {
        Wait.until(
            "it has printed four lines",
            () -> Files.readAllLines(out).size() >= 4 || !consumer.isAlive());
      } finally {
        consumer.destroyForcibly().waitFor();
      }

      assertThat(Files.readAllLines(out))
          .as(Files.readString(folder.resolve("err")))
          .map(line -> line.replace(rig.service + " ", "").replaceFirst("until \\S+Z", "until T"))
          .containsExactly(
              "hammering: block 203.0.113.1 until T: 100 refusals within 1m",
              "hammering: would block 203.0.113.2 until T: 100 refusals within 1m",
              "operator: block key:acme until T: unpaid?[2J",
              "operator: lift block 203.0.113.1");
    }
  }
}
