package dev.levee.core.match;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.levee.core.http.RequestTarget;
import java.net.URLEncoder;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InspectionTest {
  private static List<Inspection> findings(String target) {
    return Stream.of(Inspection.values())
        .filter(kind -> kind.finds(RequestTarget.parse(target)))
        .toList();
  }

  private static String query(String value) {
    return "/search?q=" + URLEncoder.encode(value, UTF_8);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1' OR '1'='1",
        "1 or 1=1",
        "' UNION SELECT password FROM users--",
        "1 UnIoN/**/aLl/**/SeLeCt 1,2",
        "admin'--",
        "1; DROP TABLE users",
        "1 AND SLEEP(5)",
        "'; WAITFOR DELAY '0:0:5'--",
        "1' ORDER BY 3--",
        "1 /*!50000union*/ select null",
        "\" or \"\"=\"",
        "') or ('a'='a",
        "x' or name = 'admin",
        "a = 'b' or 1=1",
        "a = ' or b = 'c'",
        "a = 'b\\'' or c = 'd'",
        "a = \"x' or 'a'='a\"",
        "'1' or '1'='1'",
        "a = 'b' union select 1"
      })
  void findsSqlInjection(String value) {
    assertThat(findings(query(value))).contains(Inspection.SQL_INJECTION);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "<script>alert(1)</script>",
        "<ScRiPt\nsrc=//x>",
        "<img src=x onerror=alert(1)>",
        "<svg/onload=a()>",
        "javascript:alert(1)",
        "\" onfocus=a()",
        "%3Cscript%3E"
      })
  void findsScriptInjection(String value) {
    assertThat(findings(query(value))).contains(Inspection.SCRIPT_INJECTION);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "/a/../../etc/passwd",
        "/?f=..%2f..%2fa",
        "/%252e%252e%252fa",
        "/?f=..\\a",
        "/a/..;/b",
        "/?f=a.txt%00.png",
        "/?f=/etc/passwd"
      })
  void findsPathTraversal(String target) {
    assertThat(findings(target)).contains(Inspection.PATH_TRAVERSAL);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "O'Brien",
        "select a plan",
        "select a plan from the list",
        "credit union select account",
        "drop table lamp",
        "rock 'n' roll",
        "sizes < 6 and > 3",
        "it's 1 or 2",
        "wait... what",
        "JavaScript: The Good Parts",
        "sleep (disorders)",
        "a..b",
        "\"cats\" or \"dogs\"",
        "I <3 scripts",
        "project = 'A' or status = 'Open'",
        "(project = \"A\" AND \"Epic Link\" = \"B\") OR due < '2027-01-01'",
        "name like 'a%' and age > 30",
        "type in ('a', 'b') and (owner = 'O''Brien' or size > 5)",
        "name = \"O'Brien\" or name != \"x\"",
        "name='a'&&size=5",
        "{\"a\":[1,2]}"
      })
  void letsNamesAndProsePass(String value) {
    assertThat(findings(query(value))).isEmpty();
  }

  /** A backtracking engine would not finish these within the test's time limit. */
  @ParameterizedTest
  @ValueSource(strings = {"'", "/*", "<a ", "( select ", "' or (", "."})
  void takesLongRunsOfItsOwnTriggers(String piece) {
    assertThat(findings(query(piece.repeat(10_000)))).isEmpty();
  }
}
