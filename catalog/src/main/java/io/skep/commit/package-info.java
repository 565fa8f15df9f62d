/** Making the next version: drafts, retries, and the arbiters between writers. */
package io.skep.commit;
