using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Planning;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>Fills a <see cref="SavedRun"/> from its lines. It skips events and fields that it does not know.</summary>
internal sealed class SavedRunBuilder(SavedRun run)
{
    private readonly Dictionary<int, TestEntry> testsByNumber = [];
    private readonly Dictionary<int, SavedBatch> batchesById = [];

    public void Add(EventFields line)
    {
        var kind = line.Text("event"u8);
        var at = line.Seconds("at"u8);
        run.Seconds = Math.Max(run.Seconds, at);
        switch (kind)
        {
            case "test":
                run.Results.Add(ReadResult(line, ReadTestOfResult(line), at));
                break;
            case "expected":
                DeclareTests(line, expected: true);
                break;
            case "unplanned":
                DeclareTests(line, expected: false);
                break;
            case "plan":
                run.Plan = ReadPlan(line);
                break;
            case "unit":
                run.ConstrainedUnits.Add(ReadUnit(line));
                break;
            case "batch":
                StartBatch(line, at);
                break;
            case "givenBack":
                GiveBack(line);
                break;
            case "class":
                AddClass(line);
                break;
            case "batchEnd":
                EndBatch(line, at);
                break;
            case "hook":
                run.Hooks.Add(ReadHook(line, at));
                break;
            case "label":
                run.Labels[line.Text("name"u8)] = line.Text("text"u8);
                break;
            case "retired":
                run.Retired.Add((line.Number("worker"u8), at, line.Text("text"u8)));
                break;
            case "plain":
                run.SteppedAside = line.Text("text"u8);
                break;
            case "stopped":
                run.Stopped = line.Text("text"u8);
                break;
            case "fault":
                run.Faults.Add(line.Text("text"u8));
                break;
            case "warning":
                run.Warnings.Add(line.Text("text"u8));
                break;
            case "note":
                run.Notes.Add(line.Text("text"u8));
                break;
            case "end":
                EndRun(line);
                break;
            case "run":
                throw new InvalidDataException("a second run starts here, and each needs a file of its own");
        }
    }

    private static SavedPlan ReadPlan(EventFields line) =>
        new(line.Number("workers"u8), line.Text("how"u8), line.Flag("hasTimes"u8), line.Flag("dryRun"u8));

    private static SavedHook ReadHook(EventFields line, double at) =>
        new(
            line.Text("name"u8),
            line.Number("worker"u8),
            From: at - line.Seconds("seconds"u8),
            To: at,
            Succeeded: !line.Flag("failed"u8)
        );

    private static TestEntry ReadTest(EventFields fields, string className)
    {
        var name = fields.Text("name"u8);
        var key = fields.OptionalText("key"u8) ?? name;
        var method = fields.OptionalText("method"u8) ?? name;
        return new TestEntry(key, className, method, name);
    }

    private static List<string> ReadNotes(EventFields line) =>
        [.. line.Items("notes"u8).Select(note => note.GetString() ?? "")];

    private void DeclareTests(EventFields line, bool expected)
    {
        var className = line.Text("class"u8);
        if (line.Has("logged"u8))
        {
            run.LoggedSeconds[className] = line.Seconds("logged"u8);
        }

        foreach (var item in line.Items("tests"u8))
        {
            var fields = new EventFields(item);
            var test = ReadTest(fields, className);
            testsByNumber[fields.Number("test"u8)] = test;
            if (expected)
            {
                run.Expected.Add(test);
            }
        }
    }

    private Unit ReadUnit(EventFields line) =>
        new(line.Text("name"u8), ReadNumberedTests(line), line.Seconds("seconds"u8))
        {
            Alone = line.Flag("alone"u8),
            Serial = line.Flag("serial"u8),
            Marker = line.OptionalText("marker"u8),
        };

    private void StartBatch(EventFields line, double at)
    {
        var id = line.Number("batch"u8);
        var worker = line.Number("worker"u8);
        var attempt = line.Number("attempt"u8);
        var batch = new SavedBatch(id, worker, attempt, at, ReadNumberedTests(line)) { Serial = line.Flag("serial"u8) };
        batchesById[id] = batch;
        run.Batches.Add(batch);
    }

    private void GiveBack(EventFields line)
    {
        var batch = batchesById[line.Number("batch"u8)];
        batch.Tests = [.. batch.Tests.Except(ReadNumberedTests(line))];
    }

    private void AddClass(EventFields line)
    {
        var batch = batchesById[line.Number("batch"u8)];
        var savedClass = new SavedClass(
            line.Text("class"u8),
            batch.Id,
            batch.Worker,
            line.Seconds("from"u8),
            line.Seconds("to"u8),
            line.Seconds("cpuSeconds"u8),
            line.Bytes("peakBytes"u8)
        );
        batch.Classes.Add(savedClass);
    }

    private void EndBatch(EventFields line, double at)
    {
        var batch = batchesById[line.Number("batch"u8)];
        batch.To = at;
        batch.Death = line.OptionalText("death"u8);
        batch.Complete = line.Flag("complete"u8);
        batch.CpuSeconds = line.Seconds("cpuSeconds"u8);
        batch.PeakBytes = line.Bytes("peakBytes"u8);
    }

    private void EndRun(EventFields line)
    {
        var resultCount = line.Number("results"u8);
        if (resultCount != run.Results.Count)
        {
            throw new InvalidDataException(
                $"the run had {Words.Count(resultCount, "result")}, and the file has {run.Results.Count}"
            );
        }

        run.Finished = true;
        run.Cancelled = line.Flag("cancelled"u8);
    }

    private List<TestEntry> ReadNumberedTests(EventFields line) =>
        [.. line.Items("tests"u8).Select(number => testsByNumber[number.GetInt32()])];

    private TestEntry ReadTestOfResult(EventFields line)
    {
        if (!line.Has("test"u8))
        {
            return ReadTest(line, line.Text("class"u8));
        }

        var declared = testsByNumber[line.Number("test"u8)];
        if (line.TextEquals("name"u8, declared.Name))
        {
            return declared;
        }

        // Rows that discovery could not list share their test's key and have names of their own.
        return new TestEntry(declared.Key, declared.Class, declared.Method, line.Text("name"u8));
    }

    private SavedResult ReadResult(EventFields line, TestEntry test, double at) =>
        new(
            test,
            OutcomeWords.Parse(line.Text("outcome"u8)),
            line.Seconds("seconds"u8),
            at,
            line.Number("worker"u8),
            line.Number("batch"u8)
        )
        {
            Message = line.OptionalText("message"u8),
            StackTrace = line.OptionalText("stackTrace"u8),
            Output = line.OptionalText("output"u8),

            // Most results have neither of these, and share one empty array. A [] here would make a new list for each.
            Earlier = line.Has("earlier"u8) ? ReadEarlierAttempts(line, test, at) : Array.Empty<SavedResult>(),
            Notes = line.Has("notes"u8) ? ReadNotes(line) : Array.Empty<string>(),
            ChangedFrom = line.OptionalText("changedFrom"u8) is { } word ? OutcomeWords.Parse(word) : null,
            Quarantined = line.Flag("quarantined"u8),
            NotRun = line.Flag("notRun"u8),
            Unchanged = line.Flag("unchanged"u8),
        };

    private List<SavedResult> ReadEarlierAttempts(EventFields line, TestEntry test, double finalResultAt)
    {
        var attempts = new List<SavedResult>();
        foreach (var item in line.Items("earlier"u8))
        {
            // An earlier attempt has no time of its own, so it gets the time at which its batch ended.
            var fields = new EventFields(item);
            var batch = batchesById.GetValueOrDefault(fields.Number("batch"u8));
            attempts.Add(ReadResult(fields, test, batch?.To ?? finalResultAt));
        }

        return attempts;
    }
}
