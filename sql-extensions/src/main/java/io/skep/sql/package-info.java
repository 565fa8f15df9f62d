/** The SQL extension: its parser, rules and commands. */
package io.skep.sql;
