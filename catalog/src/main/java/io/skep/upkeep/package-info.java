/** Work on a table's files: merging, adopting, restoring and vacuuming. */
package io.skep.upkeep;
