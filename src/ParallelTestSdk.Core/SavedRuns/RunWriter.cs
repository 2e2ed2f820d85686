using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Dispatch;
using ParallelTestSdk.Core.Metadata;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Core.Timing;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>
/// Saves a run's events as JSON Lines, in the format of docs/reports.md. The caller closes the streams.
/// </summary>
internal sealed class RunWriter : IDisposable
{
    public const string Format = "parallel-tests-events";

    /// <summary>Rises only when an older reader would misread the file. New events and fields don't raise it.</summary>
    public const int Version = 1;

    private const double FlushIntervalSeconds = 0.5;

    private readonly EventLineWriter lines;
    private readonly TestEventWriter tests;
    private readonly TimeProvider time;
    private readonly int workerOffset;
    private SuiteRead suite = new(new ClassTimer(SuiteFacts.None, threads: 1), UsualStartup: null);

    /// <summary>What the clock of the hosts' journals showed when the run started.</summary>
    private double journalClockAtStart = double.MaxValue;
    private double flushedAt;

    /// <param name="time">Its timestamps are the clock of the hosts' journals.</param>
    public RunWriter(IReadOnlyList<Stream> streams, RunIdentity run, TimeProvider time)
    {
        this.time = time;
        workerOffset = run.WorkerOffset;
        lines = new EventLineWriter(streams);
        tests = new TestEventWriter(lines, run.WorkerOffset);
        IdentityLine.Write(lines, run);
        lines.Flush();
    }

    /// <summary>Also saves the output of tests that pass, which costs decoding every result.</summary>
    public bool KeepsAllOutput { get; init; }

    /// <summary>Looks up a class's seconds in the runtime log.</summary>
    public Func<string, double?> LoggedSecondsOf { get; init; } = _ => null;

    public void On(RunEvent happened)
    {
        if (happened is TestFinished test)
        {
            tests.WriteResult(test, KeepsAllOutput);
        }
        else
        {
            AlignJournalClock(happened.At);
            Write(happened);
        }

        // Results that are not failures are too many to flush one by one.
        var canWait = happened is TestFinished { Result.Outcome: not Outcome.Failed };
        if (!canWait || happened.At - flushedAt >= FlushIntervalSeconds)
        {
            flushedAt = happened.At;
            lines.Flush();
        }
    }

    public void Dispose() => lines.Dispose();

    /// <summary>The clock is read a little after an event is stamped, so the lowest estimate is the best.</summary>
    private void AlignJournalClock(double eventAt)
    {
        var journalClock = (double)time.GetTimestamp() / time.TimestampFrequency;
        journalClockAtStart = Math.Min(journalClockAtStart, journalClock - eventAt);
    }

    private void Write(RunEvent happened)
    {
        switch (happened)
        {
            case SuiteRead read:
                suite = read;
                break;
            case RunPlanned planned:
                WritePlan(planned);
                break;
            case BatchStarted started:
                WriteBatchStart(started.Batch, started.At);
                break;
            case TestsGivenBack given:
                WriteGivenBack(given);
                break;
            case BatchFinished finished:
                WriteBatchEnd(finished);
                break;
            case AttemptFailed attempt:
                tests.WriteRetry(attempt);
                break;
            case HookRan hook:
                WriteHook(hook);
                break;
            case RunLabelled label:
                BeginTextLine("label", label.Value, label.At);
                lines.Text("name"u8, label.Name);
                lines.End();
                break;
            case WorkerRetired retired:
                BeginTextLine("retired", retired.Why, retired.At);
                WriteWorker(retired.Worker);
                lines.End();
                break;
            case SteppedAside aside:
                WriteTextLine("plain", aside.Why, aside.At);
                break;
            case RunStopped stopped:
                WriteTextLine("stopped", stopped.Why, stopped.At);
                break;
            case Warned warning:
                WriteTextLine("warning", warning.Text, warning.At);
                break;
            case Noted note:
                WriteTextLine("note", note.Text, note.At);
                break;
            case RunFailed fault:
                WriteTextLine("fault", fault.Text, fault.At);
                break;
            case RunFinished finished:
                WriteRunEnd(finished);
                break;
        }
    }

    private void WritePlan(RunPlanned planned)
    {
        var plan = planned.Plan;
        lines.Begin("plan", planned.At);
        lines.Json.WriteNumber("workers"u8, plan.Workers);
        lines.Text("how"u8, plan.How);
        lines.Flag("hasTimes"u8, plan.HasTimes);
        lines.Flag("dryRun"u8, planned.DryRun);
        lines.End();

        var classSizes = new Dictionary<string, int>();
        foreach (var testClass in plan.Inventory.Classes)
        {
            tests.Declare(testClass.Name, testClass.Tests, planned.At, expected: true, LoggedSecondsOf(testClass.Name));
            classSizes.Add(testClass.Name, testClass.Tests.Count);
        }

        // A unit that is exactly one class with no constraint needs no line of its own.
        foreach (var unit in plan.AllUnits)
        {
            var hasConstraint = unit.Alone || unit.Serial || unit.Marker is not null;
            var isOneClass = unit.Tests.Count == classSizes.GetValueOrDefault(unit.Name);
            if (hasConstraint || !isOneClass)
            {
                WriteUnit(unit, planned.At);
            }
        }
    }

    private void WriteUnit(Unit unit, double at)
    {
        lines.Begin("unit", at);
        lines.Text("name"u8, unit.Name);
        lines.Text("marker"u8, unit.Marker);
        lines.Seconds("seconds"u8, unit.Seconds);
        lines.Flag("alone"u8, unit.Alone);
        lines.Flag("serial"u8, unit.Serial);
        tests.WriteNumbers(unit.Tests);
        lines.End();
    }

    private void WriteBatchStart(Batch batch, double at)
    {
        tests.RegisterBatch(batch, at);
        lines.Begin("batch", at);
        lines.Json.WriteNumber("batch"u8, batch.Id);
        WriteWorker(batch.Worker);
        lines.Json.WriteNumber("attempt"u8, batch.Attempt);
        lines.Flag("serial"u8, batch.Serial);
        tests.WriteNumbers(batch.Tests);
        lines.End();
    }

    private void WriteGivenBack(TestsGivenBack given)
    {
        lines.Begin("givenBack", given.At);
        lines.Json.WriteNumber("batch"u8, given.Batch.Id);
        WriteWorker(given.Batch.Worker);
        tests.WriteNumbers(given.Tests);
        lines.End();
    }

    private void WriteBatchEnd(BatchFinished finished)
    {
        var journal = finished.End.Journal;
        foreach (var span in suite.Timer.Time(journal, suite.UsualStartup))
        {
            WriteClass(span, finished);
        }

        foreach (var error in finished.End.Errors.Distinct())
        {
            WriteTextLine("fault", error, finished.At);
        }

        var innerDeath = finished.Complete ? null : finished.End.InnerDeath;
        lines.Begin("batchEnd", finished.At);
        lines.Json.WriteNumber("batch"u8, finished.Batch.Id);
        WriteWorker(finished.Batch.Worker);
        lines.Flag("complete"u8, finished.Complete);
        lines.Text("death"u8, finished.End.Death ?? innerDeath);
        lines.Seconds("cpuSeconds"u8, journal.CpuAt(double.MaxValue));
        lines.Json.WriteNumber("peakBytes"u8, journal.PeakBetween(double.MinValue, double.MaxValue));
        lines.End();
    }

    private void WriteClass(ClassSpan span, BatchFinished finished)
    {
        // If the host died during the class, the class lasted until the end of the batch.
        var wasCutOff = span.Tests.Exists(test => test.End is null);
        var to = wasCutOff ? finished.At : span.To - journalClockAtStart;
        lines.Begin("class", finished.At);
        lines.Text("class"u8, span.Name);
        lines.Json.WriteNumber("batch"u8, finished.Batch.Id);
        WriteWorker(finished.Batch.Worker);
        lines.Seconds("from"u8, span.From - journalClockAtStart);
        lines.Seconds("to"u8, to);
        lines.Seconds("cpuSeconds"u8, Math.Max(0, span.CpuSeconds));
        lines.Json.WriteNumber("peakBytes"u8, finished.End.Journal.PeakBetween(span.From, to + journalClockAtStart));
        lines.End();
    }

    private void WriteHook(HookRan hook)
    {
        lines.Begin("hook", hook.At);
        lines.Text("name"u8, hook.Name);
        WriteWorker(hook.Worker);
        lines.Seconds("seconds"u8, hook.Seconds);
        lines.Flag("failed"u8, !hook.Succeeded);
        lines.End();
    }

    private void WriteRunEnd(RunFinished finished)
    {
        lines.Begin("end", finished.At);
        lines.Json.WriteNumber("results"u8, tests.ResultCount);
        lines.Flag("cancelled"u8, finished.Cancelled);
        lines.End();
    }

    private void WriteTextLine(string kind, string text, double at)
    {
        BeginTextLine(kind, text, at);
        lines.End();
    }

    private void BeginTextLine(string kind, string text, double at)
    {
        lines.Begin(kind, at);
        lines.Text("text"u8, TextBudget.Cut(text, TestEventWriter.MaxTextLength));
    }

    private void WriteWorker(int worker) => lines.Json.WriteNumber("worker"u8, worker == 0 ? 0 : worker + workerOffset);
}
