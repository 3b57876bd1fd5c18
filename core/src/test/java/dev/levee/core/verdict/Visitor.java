package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.challenge.ProofOfWork;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Does what a browser and the challenge's script do. */
final class Visitor {
  private static final Pattern TICKET = Pattern.compile("ticket(?:=|\":)\"([^\"]+)\"");

  private final Pod pod;
  String address;
  String cookie;

  Visitor(Pod pod, String address) {
    this.pod = pod;
    this.address = address;
  }

  /** A request as a script or a stylesheet makes it. */
  Ask fetch(String line) {
    Ask ask = pod.ask(line).from(address);
    return cookie == null ? ask : ask.with("Cookie", cookie);
  }

  Ask open(String line) {
    return fetch(line).with("Accept", "text/html,*/*;q=0.8").with("Upgrade-Insecure-Requests", "1");
  }

  static String ticketIn(Answer answer) {
    Matcher ticket = TICKET.matcher(answer.body);
    assertThat(ticket.find()).as(answer.body).isTrue();
    return ticket.group(1);
  }

  Answer submit(String ticket, String proof) {
    Answer answer =
        fetch("POST /.levee/pass")
            .body("application/x-www-form-urlencoded", "ticket=" + ticket + "&proof=" + proof)
            .send();
    if (answer.headers.containsKey("Set-Cookie")) {
      cookie = answer.headers.get("Set-Cookie").split(";", -1)[0];
    }
    return answer;
  }

  Visitor earnPass(String path) {
    String ticket = ticketIn(open("GET " + path).send());
    assertThat(submit(ticket, ProofOfWork.solve(ticket)).status).isEqualTo(200);
    return this;
  }
}
