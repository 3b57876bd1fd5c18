/**
 * {@code levee openapi}. {@code SpecDocument} reads the text into plain maps, {@code SpecAnnotator}
 * changes those, and {@code TextPatch} makes the same changes in the text.
 */
package dev.levee.cli.openapi;
