package dev.levee.core.http;

import java.util.List;

/** A whole response of Levee's own. Its headers include the content type, but not the length. */
public record Reply(RefusalCode code, int status, List<Header> headers, String body) {}
