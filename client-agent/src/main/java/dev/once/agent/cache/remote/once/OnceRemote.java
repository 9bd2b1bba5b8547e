package dev.once.agent.cache.remote.once;

import dev.once.agent.cache.remote.Remote;
import dev.once.agent.cache.remote.RemoteSettings;
import dev.once.agent.cache.remote.Reports;
import dev.once.core.client.Servers;
import dev.once.core.remote.RemoteListener;
import dev.once.core.store.Key;
import dev.once.proto.v1.BuildPart;
import dev.once.proto.v1.BuildSummary;
import dev.once.proto.v1.GetUnitRequest;
import dev.once.proto.v1.PutBuildRequest;
import dev.once.proto.v1.PutUnitRequest;
import dev.once.proto.v1.UnitPast;
import java.io.IOException;
import java.util.List;
import java.util.Optional;

/** A Once server, or a cluster of them. */
public final class OnceRemote extends Servers implements Remote, Reports {
  public OnceRemote(RemoteSettings settings, RemoteListener listener) {
    super(settings.urls(), settings.credentials(), settings.timeout(), listener);
  }

  @Override
  public Optional<String> scope() {
    return description()
        .filter(told -> List.of("write", "admin").contains(told.getRole()))
        .map(told -> "scope " + told.getNamespace() + " " + told.getScope());
  }

  @Override
  public void askForScope() throws IOException {
    if (description().isEmpty()) {
      describe();
    }
  }

  @Override
  public Optional<Reports> reports() {
    return Optional.of(this);
  }

  @Override
  public UnitPast getUnit(Key unit) throws IOException {
    return report(
        unit, stub -> stub.getUnit(GetUnitRequest.newBuilder().setKey(unit.bytes()).build()));
  }

  @Override
  public boolean putUnit(Key unit, UnitPast past, long replaces) throws IOException {
    return !report(
            unit,
            stub ->
                stub.putUnit(
                    PutUnitRequest.newBuilder()
                        .setKey(unit.bytes())
                        .setPast(past)
                        .setReplaces(replaces)
                        .build()))
        .getOutdated();
  }

  @Override
  public void putBuild(Key route, BuildSummary summary, BuildPart part) throws IOException {
    report(
        route,
        stub ->
            stub.putBuild(PutBuildRequest.newBuilder().setSummary(summary).setPart(part).build()));
  }
}
