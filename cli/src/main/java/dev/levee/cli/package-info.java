/** The {@code levee} command. Start at {@code Levee}, which lists the subcommands. */
package dev.levee.cli;
