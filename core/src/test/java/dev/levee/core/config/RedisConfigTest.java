package dev.levee.core.config;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.yaml.Document;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RedisConfigTest {

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          redis                              | redis:6379     |     |         | 0 | false
          REDIS://redis_1:7000/              | redis_1:7000   |     |         | 0 | false
          rediss://ann:secret@[::1]:6380/2   | [::1]:6380     | ann | secret  | 2 | true
          redis://:p@ss/w:d@redis            | redis:6379     |     | p@ss/w:d | 0 | false
          valkey://a%40b+c%@redis            | redis:6379     |     | a@b+c%  | 0 | false
          """)
  void readsAUrl(
      String url, String server, String username, String password, int database, boolean tls) {
    RedisConfig config = RedisConfig.of(url);

    assertThat(config).hasToString(server);
    assertThat(config.login()).isEqualTo(new RedisConfig.Login(username, password));
    assertThat(config.database()).isEqualTo(database);
    assertThat(config.tls() != null).isEqualTo(tls);
  }

  @Test
  void sentinelsHaveTheirOwnPortAndLogin() {
    RedisConfig config =
        RedisConfig.read(
            Document.of("f", "{url: [a, b], password: '007', sentinel: {master: m, password: s}}")
                .root());

    assertThat(config).hasToString("a:26379, b:26379");
    assertThat(config.login().password()).isEqualTo("007");
    assertThat(config.topology())
        .isEqualTo(new RedisConfig.Sentinel("m", new RedisConfig.Login(null, "s")));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          'http://:hunter2@redis'                    | 'http://' is not a Redis address
          'redis://:hunter2@redis:99999'             | the port is out of range
          'redis://:hunter2@'                        | this is not a Redis address
          {url: []}                                  | url
          {url: [a, b]}                              | several addresses need 'cluster: true'
          {url: a, cluster: true, sentinel: m}       | a cluster has no sentinels
          {url: a, cluster: true, database: 1}       | a cluster has only database 0
          {url: 'rediss://a', tls: false}            | rediss:// asks for TLS
          {url: a, timeout: 5m}                      | more than a minute
          {url: a, prefix: '{a}'}                    | use up to 64 letters
          """)
  void aMistakeNamesItsCauseAndNoPassword(String yaml, String message) {
    Document document = Document.of("f", yaml);

    document.attempt(() -> RedisConfig.read(document.root()));

    assertThat(document.diagnostics().toString()).contains(message).doesNotContain("hunter2");
  }
}
