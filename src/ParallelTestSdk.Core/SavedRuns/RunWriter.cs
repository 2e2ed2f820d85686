using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>Saves a run's events as JSON Lines, in the format of docs/reports.md. The streams stay the caller's.</summary>
internal sealed class RunWriter : IDisposable
{
    public const string Format = "parallel-tests-events";

    /// <summary>Rises only when a reader of the one before would go wrong; new events and fields do not raise it.</summary>
    public const int Version = 1;

    private const double FlushEvery = 0.5;

    private readonly EventLines lines;
    private readonly TestLines tests;
    private readonly TimeProvider time;
    private readonly int workerOffset;
    private SuiteRead suite = new(new(SuiteFacts.None, 1), null);
    private double journalZero = double.MaxValue;
    private double flushed;

    /// <param name="time">Its timestamps are the clock of the hosts' journals.</param>
    public RunWriter(IReadOnlyList<Stream> streams, RunIdentity run, TimeProvider time)
    {
        (this.time, workerOffset) = (time, run.WorkerOffset);
        lines = new(streams);
        tests = new(lines, run.WorkerOffset);
        lines.Begin("run", 0);
        lines.Text("format"u8, Format);
        lines.Json.WriteNumber("version"u8, Version);
        lines.Text("id"u8, run.Id);
        lines.Text("project"u8, run.Project);
        lines.Text("assembly"u8, run.Assembly);
        lines.Text("assemblyPath"u8, run.AssemblyPath);
        lines.Text("framework"u8, run.Framework);
        lines.Text("configuration"u8, run.Configuration);
        lines.Text("runId"u8, run.RunId);
        lines.Text("nodeId"u8, run.NodeId);
        lines.Text("machine"u8, run.Machine);
        lines.Json.WriteString("started"u8, run.Started);
        lines.Text("filter"u8, run.Filter);
        lines.Text("platform"u8, run.Platform);
        lines.Json.WriteNumber("workerOffset"u8, run.WorkerOffset);
        lines.End();
        lines.Flush();
    }

    /// <summary>Also saves the output of tests that pass, which costs decoding every result.</summary>
    public bool KeepsAllOutput { get; init; }

    /// <summary>A class's seconds by the runtime log.</summary>
    public Func<string, double?> Logged { get; init; } = _ => null;

    public void On(RunEvent happened)
    {
        if (happened is TestFinished test)
        {
            tests.Result(test, KeepsAllOutput);
        }
        else
        {
            // Each look at the clock comes a little after its event's stamp, so the earliest is the truest.
            journalZero = Math.Min(journalZero, ((double)time.GetTimestamp() / time.TimestampFrequency) - happened.At);
            Write(happened);
        }

        if (happened is not TestFinished { Result.Outcome: not Outcome.Failed } || happened.At - flushed >= FlushEvery)
        {
            flushed = happened.At;
            lines.Flush();
        }
    }

    public void Dispose() => lines.Dispose();

    private void Write(RunEvent happened)
    {
        switch (happened)
        {
            case SuiteRead read:
                suite = read;
                return;
            case RunPlanned planned:
                WritePlan(planned);
                return;
            case BatchFinished finished:
                WriteBatchEnd(finished);
                return;
            case AttemptFailed attempt:
                tests.Retry(attempt);
                return;
            case BatchStarted { Batch: var batch }:
                tests.Place(batch, happened.At);
                lines.Begin("batch", happened.At);
                lines.Json.WriteNumber("batch"u8, batch.Id);
                Worker(batch.Worker);
                lines.Json.WriteNumber("attempt"u8, batch.Attempt);
                lines.Flag("serial"u8, batch.Serial);
                tests.Numbers(batch.Tests);
                break;
            case HookRan hook:
                lines.Begin("hook", happened.At);
                lines.Text("name"u8, hook.Name);
                Worker(hook.Worker);
                lines.Seconds("seconds"u8, hook.Seconds);
                lines.Flag("failed"u8, !hook.Succeeded);
                break;
            case RunLabelled label:
                BeginText("label", label.Value, happened);
                lines.Text("name"u8, label.Name);
                break;
            case WorkerRetired retired:
                BeginText("retired", retired.Why, happened);
                Worker(retired.Worker);
                break;
            case RunFinished finished:
                lines.Begin("end", happened.At);
                lines.Json.WriteNumber("results"u8, tests.Results);
                lines.Flag("cancelled"u8, finished.Cancelled);
                break;
            default:
                if (AsText(happened) is not var (kind, text))
                {
                    return;
                }

                BeginText(kind, text, happened);
                break;
        }

        lines.End();
    }

    private static (string Kind, string Text)? AsText(RunEvent happened) =>
        happened switch
        {
            SteppedAside aside => ("plain", aside.Why),
            RunStopped stopped => ("stopped", stopped.Why),
            Warned warning => ("warning", warning.Text),
            Noted note => ("note", note.Text),
            RunFailed fault => ("fault", fault.Text),
            _ => null,
        };

    private void WritePlan(RunPlanned planned)
    {
        var plan = planned.Plan;
        lines.Begin("plan", planned.At);
        lines.Json.WriteNumber("workers"u8, plan.Workers);
        lines.Text("how"u8, plan.How);
        lines.Flag("hasTimes"u8, plan.HasTimes);
        lines.Flag("dryRun"u8, planned.DryRun);
        lines.End();
        foreach (var testClass in plan.Inventory.Classes)
        {
            tests.Declare(testClass.Name, testClass.Tests, planned.At, expected: true, Logged(testClass.Name));
        }

        var sizes = plan.Inventory.Classes.ToDictionary(
            testClass => testClass.Name,
            testClass => testClass.Tests.Count
        );
        foreach (
            var unit in plan.AllUnits.Where(unit =>
                unit.Alone
                || unit.Serial
                || unit.Marker is not null
                || unit.Tests.Count != sizes.GetValueOrDefault(unit.Name)
            )
        )
        {
            lines.Begin("unit", planned.At);
            lines.Text("name"u8, unit.Name);
            lines.Text("marker"u8, unit.Marker);
            lines.Seconds("seconds"u8, unit.Seconds);
            lines.Flag("alone"u8, unit.Alone);
            lines.Flag("serial"u8, unit.Serial);
            tests.Numbers(unit.Tests);
            lines.End();
        }
    }

    private void WriteBatchEnd(BatchFinished finished)
    {
        var (batch, journal) = (finished.Batch, finished.End.Journal);
        foreach (var span in suite.Timer.Time(journal, suite.UsualStartup))
        {
            // A class that its host died under lasted until then.
            var to = span.Tests.Exists(test => test.End is null) ? finished.At : span.To - journalZero;
            lines.Begin("class", finished.At);
            lines.Text("class"u8, span.Name);
            lines.Json.WriteNumber("batch"u8, batch.Id);
            Worker(batch.Worker);
            lines.Seconds("from"u8, span.From - journalZero);
            lines.Seconds("to"u8, to);
            lines.Seconds("cpuSeconds"u8, Math.Max(0, span.CpuSeconds));
            lines.Json.WriteNumber("peakBytes"u8, journal.PeakBetween(span.From, to + journalZero));
            lines.End();
        }

        foreach (var error in finished.End.Errors.Distinct())
        {
            BeginText("fault", error, finished);
            lines.End();
        }

        lines.Begin("batchEnd", finished.At);
        lines.Json.WriteNumber("batch"u8, batch.Id);
        Worker(batch.Worker);
        lines.Flag("complete"u8, finished.Complete);
        lines.Text("death"u8, finished.End.Death ?? (finished.Complete ? null : finished.End.InnerDeath));
        lines.Seconds("cpuSeconds"u8, journal.CpuAt(double.MaxValue));
        lines.Json.WriteNumber("peakBytes"u8, journal.PeakBetween(double.MinValue, double.MaxValue));
        lines.End();
    }

    private void BeginText(string kind, string text, RunEvent happened)
    {
        lines.Begin(kind, happened.At);
        lines.Text("text"u8, TextBudget.Cut(text, TestLines.MaxText));
    }

    private void Worker(int place) => lines.Json.WriteNumber("worker"u8, place == 0 ? 0 : place + workerOffset);
}
