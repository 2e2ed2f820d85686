using System.Collections.Concurrent;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Timing;
using ParallelTestSdk.Runner.Running;

namespace ParallelTestSdk.UnitTests.Running;

internal sealed class FakeHost(FakePlatform platform, IReadOnlyDictionary<string, string> variables) : ITestHost
{
    private readonly TaskCompletionSource<string> killed = new();

    /// <summary>For each class that has been started or given back, whether it runs here.</summary>
    private readonly ConcurrentDictionary<string, bool> runsClass = new();

    public IReadOnlyDictionary<string, string> Variables => variables;

    public string Worker => variables["TEST_ENV_NUMBER"];

    public List<Batch> Batches { get; } = [];

    public bool HasExited { get; set; }

    public bool IsDisposed { get; private set; }

    public BatchEnd Run(Batch batch, Action<IReadOnlyList<TestResult>> report)
    {
        Batches.Add(batch);
        var journal = new HostJournal { Opened = JournalClock.Now };
        foreach (var test in batch.IsWholeRequest ? platform.Inventory.Tests : batch.Tests)
        {
            if (!runsClass.GetOrAdd(test.Class, true))
            {
                continue;
            }

            platform.OnUse(nameof(Run));
            var span = new TestSpan(test, JournalClock.Now);
            journal.Tests.Add(span);
            if (platform.OnTest(this, test) is not { } outcome)
            {
                var death = killed.Task.IsCompleted ? killed.Task.Result : "exit code 134";
                return new BatchEnd(death, journal) { JournalIsExact = true };
            }

            span.End = JournalClock.Now + platform.ExtraSeconds(test);
            span.Outcome = outcome;
            report([new TestResult(test, outcome) { Payload = new byte[1] }]);
        }

        journal.Closed = JournalClock.Now;
        return new BatchEnd(null, journal);
    }

    /// <summary>For <see cref="FakePlatform.OnTest"/>: a test that ends only with its host.</summary>
    public Outcome? HangUntilKilled()
    {
        Assert.True(killed.Task.Wait(CoordinatorRig.Patience), "Nobody ended the host.");
        return null;
    }

    /// <summary>A fake host writes no file, so this reads an empty journal.</summary>
    public JournalReader FollowJournal()
    {
        platform.OnUse(nameof(FollowJournal));
        return new JournalReader("", TestNames.Identify);
    }

    public IReadOnlyCollection<string> GiveBack(IReadOnlyCollection<string> classes)
    {
        var given = classes.Where(name => runsClass.TryAdd(name, false)).ToList();
        platform.OnGiveBack!(this);
        return given;
    }

    public void Kill(string because)
    {
        platform.OnUse(nameof(Kill));
        killed.TrySetResult(because);
    }

    public void Dispose()
    {
        IsDisposed = true;
        platform.OnUse(nameof(Dispose));
    }
}
