using ParallelTestSdk.Core.Replay;
using ParallelTestSdk.Tool.Diagnose.Remedies;
using ParallelTestSdk.Tool.Diagnose.Resources;

namespace ParallelTestSdk.Tool.Diagnose.Suite;

/// <summary>A resource that several workers share, the failures that it explains, and how its remedies fared.</summary>
/// <param name="users">The classes that were seen to use it.</param>
internal sealed class Collision(Resource resource, IEnumerable<string> users, IEnumerable<Remedy> remedies)
{
    private readonly List<string> seenUsers = [.. users];

    public Resource Resource => resource;

    public List<TestOccurrence> Failures { get; } = [];

    /// <summary>A failure's message points at it.</summary>
    public bool IsInMessages { get; set; }

    public List<string> Users =>
        [.. seenUsers.Union(Failures.Select(failure => failure.Class.Name)).Order(StringComparer.Ordinal)];

    /// <summary>Those that have not been ruled out. The first is the one to try, or the one that worked.</summary>
    public Queue<Remedy> Remedies { get; } = new(remedies);

    /// <summary>The run in which the first remedy worked, or null.</summary>
    public SuiteResult? Proof { get; set; }

    /// <summary>Each remedy that did not work, with the reason.</summary>
    public List<(Remedy Remedy, string Why)> Rejected { get; } = [];

    /// <summary>The first that was neither proven nor ruled out because a hook failed, with the hook's error.</summary>
    public (Remedy Remedy, string Why)? Blocked { get; set; }
}
