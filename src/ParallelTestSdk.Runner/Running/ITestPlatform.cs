using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Core.WorkSettings;

namespace ParallelTestSdk.Runner.Running;

/// <summary>The tests that the user's request selects, or why they cannot be shared out.</summary>
internal sealed record Discovery(Inventory Inventory, string? WhyUnshardable = null)
{
    public static Discovery None(string why) => new(new("", []), why);
}

/// <summary>A test platform, as the run sees it: it lists tests, starts hosts and takes the results.</summary>
internal interface ITestPlatform
{
    /// <summary>The user's request selects only some of the tests.</summary>
    bool IsFiltered { get; }

    /// <summary>Reads a run setting by its path, such as <c>NUnit/Where</c>.</summary>
    string? Setting(string path);

    /// <summary>The user's run settings and options that may decide a result. Any thread may call it.</summary>
    List<WorkSetting> WorkSettings();

    /// <param name="started">Called as soon as other work would no longer delay the listing of the tests.</param>
    Discovery Discover(IReadOnlyDictionary<string, string> variables, Action started, CancellationToken cancellation);

    /// <summary>Starts a host, which runs none of the user's code until it gets its batch.</summary>
    /// <remarks>Any thread may call it, during discovery too.</remarks>
    ITestHost Boot(IReadOnlyDictionary<string, string> variables);

    /// <summary>Which classes this suite's hosts can give back. It is asked after discovery.</summary>
    RecallSupport Recall(SuiteFacts facts);

    void On(RunEvent happened);

    /// <summary>Passes on the results that <see cref="On"/> has gathered.</summary>
    void Flush();
}

/// <summary>Disposing a host ends it, if it still runs.</summary>
internal interface ITestHost : IDisposable
{
    bool HasExited { get; }

    /// <summary>Runs a batch, and returns when the host has gone.</summary>
    BatchEnd Run(Batch batch, Action<IReadOnlyList<TestResult>> report);

    /// <summary>A new reader of the host's journal, for another thread.</summary>
    JournalReader FollowJournal();

    /// <summary>
    /// Asks the host of a batch with <see cref="Batch.MayRecall"/> to leave out classes, and waits for its answer. A
    /// host that is starting answers when it can. Another thread calls it while <see cref="Run"/> goes on, or after.
    /// </summary>
    /// <returns>
    /// Those of the classes that the host has not started and never will, not even their fixtures. It reports no result
    /// for them. Empty if the host cannot do that, or has gone.
    /// </returns>
    IReadOnlyCollection<string> GiveBack(IReadOnlyCollection<string> classes);

    /// <summary>Ends the host and all that it started. Any thread may call it.</summary>
    void Kill(string because);
}
