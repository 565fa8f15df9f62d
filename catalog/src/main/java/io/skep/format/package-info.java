/** What is on disk: schemas, versions, manifests and deletion vectors. */
package io.skep.format;
