package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class UnderAttackExampleTest {
  @Test
  void scrapersOnManyAddressesAreChallengedWhileWantedProgramsAndPeopleGoThrough() {
    Pod pod = Pod.example("16-under-attack");

    assertThat(
            IntStream.range(0, 5000)
                .filter(
                    i ->
                        pod.ask("GET /item/" + i)
                            .from("198.18." + i / 250 + "." + i % 250)
                            .send()
                            .admitted())
                .count())
        .isEqualTo(100);

    for (String path :
        new String[] {
          "/robots.txt",
          "/blog/feed",
          "/news.atom",
          "/app.css",
          "/api/items",
          "/a/b.git/info/refs?service=git-upload-pack"
        }) {
      assertThat(pod.ask("GET " + path).status()).as(path).isEqualTo(200);
    }
    assertThat(pod.ask("GET /item/1").key("partner-sample-key").status()).isEqualTo(200);
    assertThat(pod.ask("GET /item/1").from("66.249.66.1").status()).isEqualTo(200);
    assertThat(pod.ask("GET /item/1").with("User-Agent", "Googlebot/2.1").send().code)
        .isEqualTo("challenge_required");
    assertThat(pod.ask("GET /api/../item/1").send().code).isEqualTo("challenge_required");
    assertThat(new Visitor(pod, "198.51.100.1").earnPass("/").fetch("GET /item/1").admitted(700))
        .isEqualTo(600);
  }
}
