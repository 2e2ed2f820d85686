using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Dispatch;

/// <summary>
/// An event of the run's one ordered stream, which every report reads. In events, workers are numbered from 1 without
/// the user's offset, and 0 means no worker.
/// </summary>
internal abstract record RunEvent
{
    /// <summary>Seconds since the run started.</summary>
    public double At { get; set; }
}

internal sealed record RunPlanned(Plan Plan, bool DryRun) : RunEvent;

/// <summary>The tests run in one host, as the user asked for them, because sharing them out is not safe.</summary>
internal sealed record SteppedAside(string Why) : RunEvent;

/// <param name="Name">The hook's property, such as ParallelWorkerSetup.</param>
internal sealed record HookRan(string Name, int Worker, double Seconds, bool Succeeded) : RunEvent;

internal sealed record BatchStarted(Batch Batch) : RunEvent;

/// <summary>A host will not run these tests of its batch, and they wait for another.</summary>
internal sealed record TestsGivenBack(Batch Batch, IReadOnlyList<TestEntry> Tests) : RunEvent;

/// <summary>A failure that gets another attempt, and so is not final.</summary>
internal sealed record AttemptFailed(TestResult Result, int Worker, int Attempt) : RunEvent;

/// <summary>A final result.</summary>
internal sealed record TestFinished(TestResult Result, int Worker) : RunEvent
{
    /// <summary>The failed attempts before this one.</summary>
    public IReadOnlyList<AttemptFailed> Earlier { get; init; } = [];

    /// <summary>The retry handlers' notes, for the test's output.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>The outcome that the host reported, if a handler changed it.</summary>
    public Outcome? ChangedFrom { get; init; }

    /// <summary>It failed, and the quarantine list excused that.</summary>
    public bool Quarantined { get; init; }

    /// <summary>The run was stopped before the test ran.</summary>
    public bool NotRun { get; init; }

    /// <summary>ParallelImpact skipped it.</summary>
    public bool Unchanged { get; init; }

    public bool IsFlaky => Earlier.Count > 0 && (ChangedFrom ?? Result.Outcome) == Outcome.Passed;

    public static TestFinished AsUnchanged(TestEntry test)
    {
        var result = new TestResult(test, Outcome.Skipped, Message: "Unchanged since it passed (ParallelImpact=skip).");
        return new TestFinished(result, Worker: 0) { Unchanged = true };
    }

    /// <summary>The earlier failures and the notes, for the test's output.</summary>
    public string History(int workerOffset)
    {
        var paragraphs = Earlier.Select(failed => Describe(failed, workerOffset)).Concat(Notes);
        return string.Concat(paragraphs.Select(paragraph => paragraph + "\n"));
    }

    private static string Describe(AttemptFailed failed, int workerOffset)
    {
        var details = failed.Result.Details;
        var heading = $"Attempt {failed.Attempt} failed on worker {failed.Worker + workerOffset}";
        return $"{heading}: {failed.Result.Message}\n{details.StackTrace}\n{details.Output}".TrimEnd();
    }
}

/// <param name="Batch">Without the tests that were given back.</param>
/// <param name="Complete">Whether the host completed its request and reported every test.</param>
internal sealed record BatchFinished(Batch Batch, BatchEnd End, bool Complete) : RunEvent;

internal sealed record WorkerRetired(int Worker, string Why) : RunEvent;

/// <summary>No more tests start: the run was cancelled, or has reached ParallelFailFast.</summary>
internal sealed record RunStopped(string Why) : RunEvent;

/// <param name="Code">A <see cref="WarningCode"/>.</param>
internal sealed record Warned(string Code, string Text) : RunEvent;

/// <summary>A line for the user that is neither good nor bad news.</summary>
internal sealed record Noted(string Text) : RunEvent
{
    /// <summary>The console prints it among the closing lines, which the platform's own lines do not bury.</summary>
    public bool IsClosing { get; init; }
}

/// <summary>What to do about the run's failures. The summary prints it below them.</summary>
/// <param name="Details">Lines to indent below the headline, which are safe to print as they are.</param>
internal sealed record Advised(string Headline, IReadOnlyList<string> Details) : RunEvent
{
    public List<string> Lines() => [Words.Paragraph(Headline), .. Details.Select(line => $"  {line}")];
}

/// <summary>A fault outside any test, which fails the run.</summary>
internal sealed record RunFailed(string Text) : RunEvent
{
    public static RunFailed BeforeAnyTest(string? whyStopped) => new($"{whyStopped} before any test ran");

    public static RunFailed By(Exception error) =>
        new(error is UserErrorException userError ? $"error {userError.MessageWithCode}" : $"the run failed: {error}");
}

internal sealed record RunFinished(bool Cancelled) : RunEvent;
