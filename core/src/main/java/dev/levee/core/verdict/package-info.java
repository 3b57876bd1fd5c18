/** The answer for one request. Start at {@code Gate}. */
package dev.levee.core.verdict;
