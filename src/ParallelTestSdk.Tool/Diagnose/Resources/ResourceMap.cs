using System.Net;
using ParallelTestSdk.Core.Replay;

namespace ParallelTestSdk.Tool.Diagnose.Resources;

/// <summary>Which classes of one run used which resources, and on which workers.</summary>
internal sealed class ResourceMap
{
    private static readonly int[] WebPorts = [80, 443];

    private readonly Dictionary<Resource, HashSet<(string Class, int Worker)>> uses = [];
    private readonly HashSet<Resource> onlyRead = [];

    /// <param name="connections">The suite's own, which may name the database in a server.</param>
    public ResourceMap(
        Timeline run,
        IReadOnlyList<Observation> observations,
        PathResources paths,
        IReadOnlyList<ConnectionString> connections
    )
    {
        var explainedPorts = observations
            .Where(seen => seen.Kind is Sighting.Listened or Sighting.Queried)
            .Select(seen => seen.Port)
            .ToHashSet();
        var listenedPorts = observations
            .Where(seen => seen.Kind == Sighting.Listened)
            .Select(seen => seen.Port)
            .ToHashSet();
        var written = new HashSet<Resource>();
        foreach (var seen in observations)
        {
            List<Resource> resources = seen.Kind switch
            {
                Sighting.Opened or Sighting.Changed => paths.Of(seen.Name),
                Sighting.Queried =>
                [
                    new(ResourceKind.Database, seen.Name, seen.Host, seen.Port) { Product = Resource.PostgreSql },
                ],
                _ when listenedPorts.Contains(seen.Port) => [new(ResourceKind.Port, Port: seen.Port)],
                _ when explainedPorts.Contains(seen.Port) || WebPorts.Contains(seen.Port) => [],
                _ => [ServerAt(seen, connections)],
            };
            foreach (var resource in resources)
            {
                (seen.Kind == Sighting.Opened ? onlyRead : written).Add(resource);
                foreach (var className in ClassesAt(run, seen))
                {
                    Add(resource, className, seen.Worker);
                }
            }
        }

        onlyRead.ExceptWith(written);
    }

    public IReadOnlyCollection<Resource> Used => uses.Keys;

    /// <summary>The resources that were used on several workers.</summary>
    public IEnumerable<Resource> Shared => uses.Keys.Where(IsShared).Where(resource => !IsOnlyForMaintenance(resource));

    public bool IsShared(Resource resource) =>
        uses.TryGetValue(resource, out var users) && users.DistinctBy(user => user.Worker).Skip(1).Any();

    /// <summary>No test changed it, so it matters only if a failure says that it was locked.</summary>
    public bool IsOnlyRead(Resource resource) => onlyRead.Contains(resource);

    public IEnumerable<string> UsersOf(Resource resource) =>
        uses.GetValueOrDefault(resource, []).Select(user => user.Class).Distinct();

    private static Resource ServerAt(Observation seen, IReadOnlyList<ConnectionString> connections)
    {
        // A client tries both of localhost's addresses.
        var host =
            IPAddress.TryParse(seen.Host, out var address) && IPAddress.IsLoopback(address) ? "localhost" : seen.Host;
        var server = new Resource(ResourceKind.Server, Host: host, Port: seen.Port);
        var databases = connections
            .Where(connection =>
                connection.Port == seen.Port
                || (connection.Port is null && server.Product is not (null or Resource.Redis))
            )
            .Select(connection => connection.Database)
            .OfType<string>()
            .Distinct()
            .ToList();
        return databases is [var database] ? server with { Kind = ResourceKind.Database, Name = database } : server;
    }

    /// <summary>What happens between two classes counts for the next, since its fixture may have done it.</summary>
    private static IEnumerable<string> ClassesAt(Timeline run, Observation seen)
    {
        var host = run.Hosts.LastOrDefault(host =>
            host.Worker == seen.Worker && host.Start <= seen.At && seen.At <= host.End
        );
        if (host is not { Classes.Count: > 0 })
        {
            return [];
        }

        var running = host.Classes.Where(testClass => testClass.From <= seen.At && seen.At <= testClass.To);
        var next = host.Classes.FirstOrDefault(testClass => testClass.From > seen.At) ?? host.Classes[^1];
        return running.DefaultIfEmpty(next).Select(testClass => testClass.Name);
    }

    private void Add(Resource resource, string className, int worker)
    {
        if (!uses.TryGetValue(resource, out var users))
        {
            users = uses[resource] = [];
        }

        users.Add((className, worker));
    }

    /// <summary>A suite that creates its database does so from the server's own.</summary>
    private bool IsOnlyForMaintenance(Resource resource) =>
        resource.IsMaintenanceDatabase
        && uses.Keys.Any(other => other is { Kind: ResourceKind.Database, IsMaintenanceDatabase: false });
}
