package dev.levee.runtime.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.levee.core.config.KafkaConfig;
import dev.levee.fixture.Ports;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KafkaClientsTest {
  private static final String PLAIN = "org.apache.kafka.common.security.plain.PlainLoginModule";

  @ParameterizedTest
  @ValueSource(
      strings = {
        "required username=\"levee\" password=\"hunter\"sesame\";",
        "required username=\"levee\" password=\"hunter\"sesame!42\";",
        "required username=\"levee\" password=\"hunter\"\"ses\\141me\";",
        "required username=\"levee\" password=\"hunter\";x sesame\";",
        "required username=\"levee password=\"hunter.sesame\";",
        "required username=\"levee\" password=hunter sesame;",
        "required username='levee' password='hunter'sesame';",
        "sesame username=\"levee\" password=\"hunter\";"
      })
  void aBrokenJaasLineIsExplainedAndNeverQuoted(String rest) {
    KafkaConfig kafka = sasl(PLAIN + " " + rest);

    assertThatThrownBy(() -> KafkaClients.admin(kafka))
        .hasNoCause()
        .message()
        .contains("check sasl.jaas.config")
        .doesNotContainIgnoringCase("hunter", "sesame");
  }

  @Test
  void aMissingLoginClassIsNamedWithTheFix() {
    KafkaConfig kafka = sasl("com.example.CloudLoginModule required;");

    assertThatThrownBy(() -> KafkaClients.admin(kafka))
        .hasMessageContainingAll("com.example.CloudLoginModule", "LEVEE_CLASSPATH");
  }

  @Test
  void secretsAreMaskedInAnyMessageAndNamesAreNot() {
    KafkaConfig kafka =
        config(
            Map.of(
                "sasl.jaas.config", PLAIN + " required username=\"levee\" password=\"hunter-2\";",
                "producer.ssl.key.password", "open sesame",
                "sasl.oauthbearer.client.credentials.client.secret", "s3cr+t",
                "ssl.keystore.location", "/etc/store.p12"));
    Exception failure =
        new IllegalStateException("levee.events, /etc/store.p12: hunter-2, sesame, s3cr+t");

    assertThat(KafkaClients.reason(kafka, new RuntimeException(failure)))
        .isEqualTo("levee.events, /etc/store.p12: ***, ***, ***");
  }

  private static KafkaConfig sasl(String jaas) {
    return config(
        Map.of(
            "security.protocol", "SASL_PLAINTEXT",
            "sasl.mechanism", "PLAIN",
            "sasl.jaas.config", jaas));
  }

  private static KafkaConfig config(Map<String, String> properties) {
    return new KafkaConfig("127.0.0.1:" + Ports.free(), properties, "e", "a", 1, 100);
  }
}
