package dev.levee.core.http;

/** One header line, whose value is safe to send. */
public record Header(String name, String value) {}
