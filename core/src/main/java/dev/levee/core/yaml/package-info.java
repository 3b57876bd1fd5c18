/**
 * YAML as a tree of text that remembers its lines. Nothing is typed until a reader asks for a type,
 * so {@code no} and {@code 10:00} stay what the user wrote.
 */
package dev.levee.core.yaml;
