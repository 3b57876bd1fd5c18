package dev.levee.core.verdict;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** {@code json} and {@code form} conditions match broadly in limits and exactly in exemptions. */
class BodyConditionTest {
  private static final String FORM = "application/x-www-form-urlencoded";
  private static final String PAD = "x".repeat(200);

  private static Ask post(Pod pod, String query, String type, String body) {
    return pod.ask("POST /rpc" + query)
        .body(type.equals("form") ? FORM : type, body.replace('\'', '"').replace("PAD", PAD));
  }

  private static String batch(int calls, String method) {
    return String.join(",", Collections.nCopies(calls, "{'method':'" + method + "'}"));
  }

  @Test
  void example() {
    Pod pod = Pod.example("20-body-conditions");
    assertThat(pod.ask("POST /rpc").json("{'method':'net_version'}").admitted(700)).isEqualTo(700);
    assertThat(pod.ask("POST /rpc").json("{'method':'admin_peers'}").status()).isEqualTo(403);
    assertThat(pod.ask("POST /rpc").json("{'method':'eth_getLogs'}").admitted(20)).isEqualTo(10);
    assertThat(pod.ask("POST /rpc").json("{'method':'eth_call'}").admitted(20)).isEqualTo(20);
    assertThat(pod.ask("POST /graphql").json("{'query':'{exportReport}'}").admitted(5))
        .isEqualTo(2);
    assertThat(pod.ask("GET /graphql?query=%7BexportReport%7D").status()).isEqualTo(429);
    assertThat(pod.ask("POST /account").body(FORM, "action=reset").admitted(5)).isEqualTo(3);
    assertThat(pod.ask("POST /account").body(FORM, "action=save").admitted(5)).isEqualTo(5);
  }

  /** Each row: whether a limit on the field applies, and whether an exemption for it does. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          ``           | application/json | {'call':{'name':'ping'}}                       | true  | true
          ``           | application/json | {'call':{'n\\u0061me':'p\\u0069ng'}}           | true  | true
          ``           | application/json | [{'call':{'name':'ping'}},{'call':{'name':'ping'}}] | true | true
          ``           | application/json | {'call':{'name':'ping'},'pad':'PAD'}           | true  | true
          ``           | application/json | {'call':{'name':'drop'}}                       | false | false
          ``           | application/json | {'call':{'name':'drop'},'pad':'PAD'}           | false | false
          ``           | application/json | {'name':'ping'}                                | false | false
          ``           | application/json | ``                                             | false | false
          ``           | application/json | {'call':{'name':'PING'}}                       | true  | false
          ``           | application/json | {'call':{'Name':'ping'}}                       | true  | false
          ``           | application/json | {'call':{'name':['ping']}}                     | true  | false
          ``           | application/json | {'call':{'name':'ping','name':'drop'}}         | true  | false
          ``           | application/json | {'call':{'name':'ping'},'call':{}}             | true  | false
          ``           | application/json | [{'call':{'name':'ping'}},{'other':1}]         | true  | false
          ``           | application/json | {'call':{'name':'ping'}}{'other':1}            | true  | false
          ``           | application/json | [{'call':{'name':'ping'},'pad':'PAD'}]         | true  | false
          ``           | application/json | {'pad':'PAD','call':{'name':'ping'}}           | true  | false
          ``           | application/json | {call:{name:'ping'}}                           | true  | false
          ``           | text/plain       | {'call':{'name':'ping'}}                       | true  | false
          ``           | form             | call[name]=ping                                | true  | false
          ?call.name=ping | application/json | {}                                          | true  | false
          ?call.name=drop | application/json | {'call':{'name':'ping'}}                    | true  | false
          """)
  void json(String query, String type, String body, boolean limited, boolean exempt) {
    check("{ json: { call.name: ping } }", query, type, body, limited, exempt);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          form             | a=1&action=p%69ng       | true  | true
          form             | action=save             | false | false
          form             | action=ping&action=drop | true  | false
          form             | ACTION=ping             | true  | false
          form             | {'x':'&action=ping&'}   | true  | false
          application/json | {'action':'ping'}       | true  | false
          """)
  void form(String type, String body, boolean limited, boolean exempt) {
    check("{ form: { action: ping } }", "", type, body, limited, exempt);
  }

  private static void check(
      String condition, String query, String type, String body, boolean limited, boolean exempt) {
    for (String rule :
        new String[] {
          "limits: [{ rate: 0/s, when: IT }]",
          "tiers: [{ match: IT, limits: [0/s] }]",
          "filters: [{ match: IT }]"
        }) {
      assertThat(admits(rule, condition, query, type, body)).as(rule).isEqualTo(!limited);
    }
    for (String rule :
        new String[] {
          "exempt: IT\nlimits: [0/s]",
          "limits: [{ rate: 0/s, unless: IT }]",
          "limits: [{ rate: 0/s, when: { not: IT } }]",
          "tiers: [{ name: free, match: IT }, { limits: [0/s] }]"
        }) {
      assertThat(admits(rule, condition, query, type, body)).as(rule).isEqualTo(exempt);
    }
  }

  private static boolean admits(
      String rule, String condition, String query, String type, String body) {
    Pod pod = new Pod("max_buffered_body: 100\n" + rule.replace("IT", condition));
    return post(pod, query, type, body).send().admitted();
  }

  @Test
  void aBatchPaysForEachCallThatMatches() {
    Pod pod = Pod.example("20-body-conditions");
    Ask ask = pod.ask("POST /rpc").json("[" + batch(4, "eth_getLogs") + "," + batch(30, "x") + "]");
    assertThat(ask.admitted(5)).isEqualTo(2);
  }

  @Test
  void theRestOfALongBodyCannotChangeTheField() {
    String late = "{'method':'ping','pad':'PAD','method':'drop'}";
    for (String rule :
        List.of(
            "filters: [{ match: { json: { method: drop } } }]",
            "exempt: { json: { method: ping } }")) {
      Pod pod = new Pod("max_buffered_body: 100\n" + rule);
      assertThat(post(pod, "", "application/json", late).send().cutOff).isTrue();
      assertThat(post(pod, "", "application/json", late.replace("drop", "ping")).send().cutOff)
          .isFalse();
    }
    Pod shadow =
        new Pod(
            "max_buffered_body: 100\nfilters: [{ match: { json: { method: drop } }, mode: shadow }]");
    assertThat(post(shadow, "", "application/json", late).send().cutOff).isFalse();
  }

  @Test
  void aBodyIsHeldOnlyWhereItCouldDecide() {
    Pod pod = Pod.example("20-body-conditions");
    assertThat(pod.ask("POST /rpc").json("{}").send().bodyRead).isTrue();
    assertThat(pod.ask("POST /upload").body("image/png", "x").send().bodyRead).isFalse();
  }

  @Test
  void aTierThatTheBodyRulesOutAsksForNoKey() {
    Pod pod = new Pod("tiers: [{ match: { json: { method: drop } }, require: key }]");
    assertThat(pod.ask("POST /").json("{'method':'drop'}").status()).isEqualTo(401);
    assertThat(pod.ask("POST /").json("{'method':'ping'}").status()).isEqualTo(200);
  }
}
