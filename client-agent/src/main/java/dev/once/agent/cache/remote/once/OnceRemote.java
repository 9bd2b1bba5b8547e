package dev.once.agent.cache.remote.once;

import dev.once.agent.cache.remote.Remote;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.cache.remote.Reports;
import dev.once.core.client.Servers;
import dev.once.core.remote.RemoteListener;
import dev.once.core.store.Download;
import dev.once.core.store.Key;
import dev.once.core.store.Store;
import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.GetUnitRequest;
import dev.once.proto.v1.PutBuildRequest;
import dev.once.proto.v1.PutUnitRequest;
import dev.once.proto.v1.UnitPast;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;

/** A Once server, or a cluster of them. */
public final class OnceRemote implements Remote, Reports {
  private final Servers servers;

  public OnceRemote(RemoteSettings settings, RemoteListener listener) {
    servers = new Servers(settings.urls(), settings.credentials(), settings.timeout(), listener);
  }

  @Override
  public <T> Optional<T> read(
      List<Key> keys, Download.Reader<T> reader, Consumer<String> onProblem) {
    return servers.read(keys, reader, onProblem);
  }

  @Override
  public <T> T write(List<Key> keys, Store.Action<T> action) throws IOException {
    return servers.write(keys, action);
  }

  @Override
  public Optional<String> outage() {
    return servers.isReachable()
        ? Optional.empty()
        : Optional.of(String.join("; ", servers.failures()));
  }

  @Override
  public void retry() {
    servers.retry();
  }

  @Override
  public void connectAhead() {
    servers.connectAhead();
  }

  @Override
  public Optional<Reports> reports() {
    return Optional.of(this);
  }

  @Override
  public UnitPast getUnit(Key unit) throws IOException {
    return servers.report(
        unit, stub -> stub.getUnit(GetUnitRequest.newBuilder().setKey(unit.bytes()).build()));
  }

  @Override
  public void putUnit(Key unit, UnitPast past) throws IOException {
    servers.report(
        unit,
        stub ->
            stub.putUnit(PutUnitRequest.newBuilder().setKey(unit.bytes()).setPast(past).build()));
  }

  @Override
  public void putBuild(Key route, BuildSummary summary, BuildPart part) throws IOException {
    servers.report(
        route,
        stub ->
            stub.putBuild(PutBuildRequest.newBuilder().setSummary(summary).setPart(part).build()));
  }

  @Override
  public void close() {
    servers.close();
  }
}
