using ParallelTestSdk.Core.Dispatch;

namespace ParallelTestSdk.Core.HostReports;

/// <summary>A file that a test framework writes in each host, as if that host ran the whole suite.</summary>
internal abstract class HostReport
{
    /// <summary>What messages call it.</summary>
    public abstract string Name { get; }

    /// <summary>The run settings that make a host write it into this folder.</summary>
    public virtual IEnumerable<(string Path, string Value)> Settings(string hostFolder) => [];

    /// <summary>Called before the first batch. It removes what an earlier run wrote.</summary>
    public abstract void Begin();

    public virtual void HostEnded() { }

    /// <summary>Puts the report where the user expects it.</summary>
    /// <returns>What to tell the user, if anything.</returns>
    public abstract RunEvent? Finish(RunResults run);

    /// <summary>Copies each host's own file beside the user's path, for a report that is not merged.</summary>
    /// <returns>The copies.</returns>
    public abstract List<string> KeepHostFiles(RunResults run);
}
