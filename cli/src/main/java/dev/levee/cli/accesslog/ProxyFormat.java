package dev.levee.cli.accesslog;

import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The text formats of proxies and load balancers, in nginx's notation. {@code $_} is a word that is
 * not needed, and {@code $other} any such text. Each further string is a part that lines may lack.
 */
enum ProxyFormat {
  /** Istio adds values after the status, and the client's address near the end. */
  ENVOY(
      LogValues::unescape,
      false,
      "[$time_iso8601] \"$request\" $status $other $_ $body_bytes_sent $_ $_"
          + " \"$http_x_forwarded_for\" \"$http_user_agent\" \"$other\" \"$host\" \"$other\"",
      " $_ $_ $_ $remote_addr"),

  /** {@code option httplog} or {@code httpslog}. Captured headers have no names, so are no use. */
  HAPROXY(
      LogValues::unescapeHaproxy,
      true,
      "$remote_addr:$remote_port [$time_local] $_ $_ $_ $status $bytes_sent $other \"$request\""),

  /** An Application Load Balancer's line is a Classic one's, with more before and after it. */
  AWS_LOAD_BALANCER(
      LogValues::unescape,
      true,
      "$time_iso8601 $_ $remote_addr:$remote_port $_ $_ $_ $_ $status $_ $_ $bytes_sent \"$request\"",
      " \"$http_user_agent\"",
      " $_ $_ $_ $_ $_ $_ $_ $_ $_ \"$sent_http_location\""),

  AWS_S3(
      LogValues::unescape,
      false,
      "[$time_local] $remote_addr $remote_user $_ $_ $_ \"$request\" $status $_ $body_bytes_sent"
          + " $_ $_ $_ \"$http_referer\" \"$http_user_agent\"",
      " $_ $_ $_ $_ $_ $host"),

  /** Both its {@code proxy} and its {@code standard} format. */
  NGINX_PROXY_MANAGER(
      LogValues::unescape,
      false,
      "[$time_local]$upstream $status - $request_method $_ $host \"$request_uri\""
          + " [Client $remote_addr] [Length $body_bytes_sent] [$other] \"$http_user_agent\""
          + " \"$http_referer\""),

  NPMPLUS(
      LogValues::unescape,
      false,
      "[$time_local] $host $remote_addr $_ \"$request\" $status $body_bytes_sent $bytes_sent"
          + " $http_referer $http_user_agent");

  @SuppressWarnings("ImmutableEnumChecker") // A template does not change once it is made.
  private final LineTemplate template;

  ProxyFormat(UnaryOperator<String> unescape, boolean logsUrls, String... pieces) {
    List<LineTemplate.Part> parts = new ArrayList<>();
    for (String piece : pieces) {
      if (!parts.isEmpty()) {
        parts.add(new LineTemplate.MayEnd());
      }
      parts.addAll(NginxVariables.parse(piece));
    }
    template = new LineTemplate(parts, unescape, logsUrls);
  }

  @Nullable LogEntry parse(String line, LogTimes times) {
    return template.parse(line, times);
  }
}
