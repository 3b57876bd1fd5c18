/** Looks up and resets a subject's usage, for operators. */
package dev.levee.core.usage;
