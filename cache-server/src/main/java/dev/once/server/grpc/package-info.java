/** The gRPC port: admission, budgets, and the administrators' service. */
@NullMarked
package dev.once.server.grpc;

import org.jspecify.annotations.NullMarked;
