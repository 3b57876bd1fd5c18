package dev.levee.cli;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.levee.core.config.KafkaConfig;
import java.time.Clock;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Who may use whom. */
class LayoutTest {
  private static final JavaClasses LEVEE =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .withImportOption(location -> !location.contains("/dev/levee/fixture/"))
          .importPackages("dev.levee");
  private static final List<String> MODULES =
      List.of("core", "store", "runtime", "sidecar", "detector", "embedded", "cli", "fixture");

  @ParameterizedTest
  @CsvSource({
    "core, ''",
    "embedded, ''",
    "store, core",
    "runtime, core",
    "sidecar, core store runtime",
    "detector, core store runtime",
    "cli, core store runtime sidecar detector embedded"
  })
  void aModuleUsesOnlyThoseBelowIt(String module, String allowed) {
    forbid(
        "dev.levee." + module + "..",
        MODULES.stream()
            .filter(other -> !other.equals(module) && !allowed.contains(other))
            .map(other -> "dev.levee." + other + "..")
            .toArray(String[]::new));
  }

  @Test
  void theCoreKnowsNoNetworkLibrary() {
    forbid(
        "dev.levee.core..",
        "io.vertx..",
        "io.netty..",
        "org.apache.kafka..",
        "io.micrometer..",
        "java.net.http..");
  }

  @Test
  void theCoreAndTheScenariosAreToldTheTime() {
    noClasses()
        .that()
        .resideInAnyPackage("dev.levee.core..", "dev.levee.detector.scenario..")
        .should()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(Instant.class, "now")
        .orShould()
        .callMethod(InstantSource.class, "system")
        .orShould()
        .callMethod(Clock.class, "systemUTC")
        .check(LEVEE);
  }

  @Test
  void scenariosArePureSteps() {
    forbid(
        "dev.levee.detector.scenario..", "org.apache.kafka..", "io.vertx..", "dev.levee.store..");
  }

  @Test
  void theSidecarKnowsNeitherBrokerNorStreams() {
    forbid("dev.levee.sidecar..", "kafka..", "org.apache.kafka.streams..");
  }

  @Test
  void onlyTheStoreSpeaksToRedis() {
    noClasses()
        .that()
        .resideOutsideOfPackage("dev.levee.store..")
        .should()
        .dependOnClassesThat()
        .resideInAPackage("io.vertx.redis..")
        .check(LEVEE);
  }

  @Test
  void everyKafkaClientGetsItsSettingsWhereSecretsAreMasked() {
    noClasses()
        .that()
        .doNotHaveSimpleName("KafkaClients")
        .should()
        .callMethod(KafkaConfig.class, "clientProperties", Map.class)
        .check(LEVEE);
  }

  @Test
  void packagesFormNoCycle() {
    slices().matching("dev.levee.(**)").should().beFreeOfCycles().check(LEVEE);
  }

  @Test
  void noTwoTopLevelClassesShareAName() {
    assertThat(
            LEVEE.stream()
                .filter(JavaClass::isTopLevelClass)
                .map(JavaClass::getSimpleName)
                .filter(name -> !name.equals("package-info")))
        .doesNotHaveDuplicates();
  }

  private static void forbid(String user, String... used) {
    noClasses()
        .that()
        .resideInAPackage(user)
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(used)
        .check(LEVEE);
  }
}
