package dev.levee.core.http;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * The methods that an app might take a request for. Rails, Laravel, Spring, Express and others let
 * a header or a {@code _method} field replace the one that was sent.
 */
public final class MethodOverrides {
  /** Stands for a method that cannot be known, and so might be any. */
  public static final String ANY = "*";

  public static final String FIELD = "_method";
  private static final int MAX_METHODS = 4;
  private static final List<String> HEADERS =
      Stream.of("x-http-method-override", "x-http-method", "x-method-override")
          .flatMap(name -> HeaderName.spellings(name).stream())
          .toList();

  private MethodOverrides() {}

  /** The method that was sent, then those that the headers and the query name. In upper case. */
  public static List<String> inHead(Request request, RequestTarget target) {
    List<String> methods = List.of(request.method().toUpperCase(Locale.ROOT));
    for (int i = 0; i < HEADERS.size(); i++) {
      if (request.header(HEADERS.get(i)) != null) {
        methods = with(methods, request.headers(HEADERS.get(i)));
      }
    }
    return target.query().isEmpty()
        ? methods
        : with(methods, FormFields.fields(target.query(), FIELD));
  }

  /** Whether the request has a body of a type in which frameworks look for {@code _method}. */
  public static boolean mayBeInBody(Request request) {
    if (!request.method().equalsIgnoreCase("POST")
        || "0".equals(request.header("content-length"))) {
      return false;
    }
    String type = String.join(";", request.headers("content-type")).toLowerCase(Locale.ROOT);
    return type.isBlank()
        || type.contains("urlencoded")
        || type.contains("multipart/")
        || type.contains("/json")
        || (type.contains("+json") && !type.contains("grpc") && !type.contains("/connect"));
  }

  /** Adds each method of each comma-separated list. */
  public static List<String> with(List<String> methods, List<String> written) {
    if (written.isEmpty()) {
      return methods;
    }
    List<String> all = new ArrayList<>(methods);
    for (String list : written) {
      for (String word : list.split(",", -1)) {
        String method = word.strip().toUpperCase(Locale.ROOT);
        if (!method.isEmpty() && !all.contains(method)) {
          all.add(method);
        }
        if (all.size() > MAX_METHODS) {
          return List.of(methods.get(0), ANY);
        }
      }
    }
    return all;
  }
}
