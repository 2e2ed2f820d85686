using ParallelTestSdk.Core.RedRuns;
using ParallelTestSdk.Core.Replay;

namespace ParallelTestSdk.Tool.Diagnose.Resources;

/// <summary>Picks the shared resources that best explain a failure.</summary>
/// <param name="isNamed">Whether the suite's code, settings or failures have this name or number.</param>
internal sealed class Suspicion(ResourceMap map, PathResources paths, Func<string, bool> isNamed)
{
    /// <summary>Those that the failure's message points at, by their name or by the kind of error.</summary>
    public List<Resource> FromMessage(TestOccurrence failure)
    {
        var message = failure.Test.Message;
        var sign = CollisionSigns.In(message);
        var shared = map.Shared.OrderBy(resource => resource.Kind).ToList();
        var quoted = PathResources.InMessage(message).SelectMany(paths.Of).ToList();
        // A file may be open too briefly to be seen, but a lock on it proves another user.
        if (sign == CollisionSign.File && quoted.Count > 0)
        {
            return [quoted[0]];
        }

        if (quoted.Find(shared.Contains) is { } path)
        {
            return [path];
        }

        var fitting = shared.FindAll(resource => Fits(sign, resource) && IsUsedBy(resource, failure));
        var named = fitting.FindAll(resource => resource.IsNamedIn(message));
        if (fitting.Count > 0)
        {
            return named.Count > 0 ? named : [fitting[0]];
        }

        return sign == CollisionSign.Port ? [PortThatWasHeld(failure)] : [];
    }

    /// <summary>All that its class changes and other workers use too, the likeliest first.</summary>
    public IEnumerable<Resource> FromUse(TestOccurrence failure) =>
        map
            .Shared.Where(resource => !map.IsOnlyRead(resource) && IsUsedBy(resource, failure))
            .OrderBy(resource => resource.Kind)
            .ThenByDescending(resource => map.UsersOf(resource).Count());

    private static bool Fits(CollisionSign sign, Resource resource) =>
        sign switch
        {
            CollisionSign.Port => resource.Kind == ResourceKind.Port,
            CollisionSign.File => resource.IsPath,
            CollisionSign.Database => resource.Kind is ResourceKind.Database or ResourceKind.Server,
            _ => false,
        };

    /// <summary>
    /// The failed class listened too briefly to be seen, but the class that was in its way may not have. The system's
    /// table has other programs' ports too, so the suite must name it.
    /// </summary>
    private Resource PortThatWasHeld(TestOccurrence failure)
    {
        var neighbours = failure.InOtherWorkers.Select(other => other.Name).ToList();
        var held = map.Used.Where(resource =>
            resource.Kind == ResourceKind.Port
            && isNamed(resource.ShortName)
            && map.UsersOf(resource).Any(neighbours.Contains)
        );
        return held.FirstOrDefault() ?? new Resource(ResourceKind.Port);
    }

    private bool IsUsedBy(Resource resource, TestOccurrence failure) =>
        map.UsersOf(resource).Contains(failure.Class.Name);
}
