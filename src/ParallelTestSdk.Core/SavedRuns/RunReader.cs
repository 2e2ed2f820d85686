using System.Text;
using System.Text.Json;
using ParallelTestSdk.Core.Discovery;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.SavedRuns;

/// <summary>Reads what <see cref="RunWriter"/> wrote. It skips events and fields that it does not know.</summary>
internal sealed class RunReader
{
    public const long MaxBytes = 1L << 30;

    private readonly Dictionary<int, TestEntry> tests = [];
    private readonly Dictionary<int, SavedBatch> batches = [];
    private readonly SavedRun run;

    private RunReader(SavedRun run) => this.run = run;

    public static SavedRun Read(string path)
    {
        using var stream = Open(path);
        return Read(stream, path);
    }

    /// <summary>Reads the first line only.</summary>
    public static RunIdentity ReadIdentity(string path)
    {
        using var reader = new StreamReader(Open(path));
        return Identify(reader, path);
    }

    /// <summary>A run that broke off, even in the middle of a line, comes back unfinished. Other damage is an error.</summary>
    /// <param name="source">The name for messages.</param>
    public static SavedRun Read(Stream stream, string source)
    {
        using var reader = new StreamReader(
            stream,
            Encoding.UTF8,
            detectEncodingFromByteOrderMarks: true,
            1 << 16,
            leaveOpen: true
        );
        var reading = new RunReader(new(Identify(reader, source), source));
        for (var number = 2; reader.ReadLine() is { } line; number++)
        {
            try
            {
                if (!string.IsNullOrWhiteSpace(line))
                {
                    using var document = JsonDocument.Parse(line);
                    reading.Take(new(document.RootElement));
                }
            }
            catch (JsonException) when (!reading.run.Finished && reader.EndOfStream)
            {
                break;
            }
            catch (Exception error) when (IsDamage(error))
            {
                throw new UserErrorException(
                    UserErrorException.BadFile,
                    $"{source}({number}) is damaged: {(error is InvalidDataException ? error.Message : "it is not an event of a saved run")}."
                );
            }
        }

        return reading.run;
    }

    private static bool IsDamage(Exception error) =>
        error
            is JsonException
                or InvalidOperationException
                or FormatException
                or KeyNotFoundException
                or InvalidDataException
                or ArgumentException;

    private static FileStream Open(string path) =>
        new FileInfo(TextFile.Resolve(path)) switch
        {
            { Exists: false } => throw new UserErrorException(UserErrorException.BadFile, $"{path} does not exist."),
            { Length: 0 } => throw NoRun(path),
            { Length: > MaxBytes } => throw new UserErrorException(
                UserErrorException.FileTooLarge,
                $"{path} is larger than the limit of {MaxBytes >> 30} GB."
            ),
            _ => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete),
        };

    private static UserErrorException NoRun(string source) =>
        new(UserErrorException.BadFile, $"{source} is not a saved run of ParallelTestSdk.");

    private static RunIdentity Identify(StreamReader reader, string source)
    {
        try
        {
            using var document = JsonDocument.Parse(reader.Peek() == '{' ? reader.ReadLine()! : "");
            var line = new EventFields(document.RootElement);
            return line.Text("format"u8) != RunWriter.Format ? throw NoRun(source)
                : line.Number("version"u8) > RunWriter.Version
                    ? throw new UserErrorException(
                        UserErrorException.BadFile,
                        $"{source} has version {line.Number("version"u8)} of the format, and this release reads up to {RunWriter.Version}. Update ParallelTestSdk.Tool."
                    )
                : new()
                {
                    Id = line.Text("id"u8),
                    Project = line.Text("project"u8),
                    Assembly = line.Text("assembly"u8),
                    AssemblyPath = line.Text("assemblyPath"u8),
                    Framework = line.Text("framework"u8),
                    Configuration = line.Text("configuration"u8),
                    RunId = line.Text("runId"u8),
                    NodeId = line.Text("nodeId"u8),
                    Machine = line.Text("machine"u8),
                    Started = document.RootElement.GetProperty("started"u8).GetDateTimeOffset(),
                    Filter = line.Text("filter"u8),
                    Platform = line.Text("platform"u8),
                    WorkerOffset = line.Number("workerOffset"u8),
                };
        }
        catch (Exception error) when (IsDamage(error))
        {
            throw NoRun(source);
        }
    }

    private static Outcome OutcomeOf(string word) =>
        word switch
        {
            "passed" => Outcome.Passed,
            "failed" => Outcome.Failed,
            "skipped" => Outcome.Skipped,
            _ => throw new InvalidDataException("a test has no known outcome"),
        };

    private static TestEntry Entry(EventFields fields, string className)
    {
        var name = fields.Text("name"u8);
        return new(fields.Optional("key"u8) ?? name, className, fields.Optional("method"u8) ?? name, name);
    }

    private void Take(EventFields line)
    {
        var (kind, at) = (line.Text("event"u8), line.Seconds("at"u8));
        run.Seconds = Math.Max(run.Seconds, at);
        switch (kind)
        {
            case "test":
                run.Results.Add(Result(line, TestOf(line), at));
                break;
            case "expected" or "unplanned":
                Declare(line, expected: kind == "expected");
                break;
            case "plan":
                run.Plan = new(
                    line.Number("workers"u8),
                    line.Text("how"u8),
                    line.Flag("hasTimes"u8),
                    line.Flag("dryRun"u8)
                );
                break;
            case "unit":
                run.BoundUnits.Add(
                    new(line.Text("name"u8), Tests(line), line.Seconds("seconds"u8))
                    {
                        Alone = line.Flag("alone"u8),
                        Serial = line.Flag("serial"u8),
                        Marker = line.Optional("marker"u8),
                    }
                );
                break;
            case "batch":
                run.Batches.Add(
                    batches[line.Number("batch"u8)] = new(
                        line.Number("batch"u8),
                        line.Number("worker"u8),
                        line.Number("attempt"u8),
                        at,
                        Tests(line)
                    )
                    {
                        Serial = line.Flag("serial"u8),
                    }
                );
                break;
            case "class":
                var host = batches[line.Number("batch"u8)];
                host.Classes.Add(
                    new(
                        line.Text("class"u8),
                        host.Id,
                        host.Worker,
                        line.Seconds("from"u8),
                        line.Seconds("to"u8),
                        line.Seconds("cpuSeconds"u8),
                        line.Bytes("peakBytes"u8)
                    )
                );
                break;
            case "batchEnd":
                var batch = batches[line.Number("batch"u8)];
                (batch.To, batch.Death, batch.Complete) = (at, line.Optional("death"u8), line.Flag("complete"u8));
                (batch.CpuSeconds, batch.PeakBytes) = (line.Seconds("cpuSeconds"u8), line.Bytes("peakBytes"u8));
                break;
            case "hook":
                run.Hooks.Add(
                    new(
                        line.Text("name"u8),
                        line.Number("worker"u8),
                        at - line.Seconds("seconds"u8),
                        at,
                        !line.Flag("failed"u8)
                    )
                );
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
            case "fault" or "warning" or "note":
                (
                    kind == "fault" ? run.Faults
                    : kind == "warning" ? run.Warnings
                    : run.Notes
                ).Add(line.Text("text"u8));
                break;
            case "end":
                run.Finished =
                    line.Number("results"u8) == run.Results.Count
                        ? true
                        : throw new InvalidDataException(
                            $"the run had {Words.Count(line.Number("results"u8), "result")}, and the file has {run.Results.Count}"
                        );
                run.Cancelled = line.Flag("cancelled"u8);
                break;
            case "run":
                throw new InvalidDataException("a second run starts here, and each needs a file of its own");
        }
    }

    private void Declare(EventFields line, bool expected)
    {
        var className = line.Text("class"u8);
        if (line.Has("logged"u8))
        {
            run.Logged[className] = line.Seconds("logged"u8);
        }

        foreach (var fields in line.Items("tests"u8).Select(item => new EventFields(item)))
        {
            var test = tests[fields.Number("test"u8)] = Entry(fields, className);
            (expected ? run.Expected : null)?.Add(test);
        }
    }

    private List<TestEntry> Tests(EventFields line) =>
        [.. line.Items("tests"u8).Select(number => tests[number.GetInt32()])];

    /// <summary>Rows that discovery could not list share their test's key and have names of their own.</summary>
    private TestEntry TestOf(EventFields line) =>
        !line.Has("test"u8) ? Entry(line, line.Text("class"u8))
        : tests[line.Number("test"u8)] is var listed && line.Is("name"u8, listed.Name) ? listed
        : new(listed.Key, listed.Class, listed.Method, line.Text("name"u8));

    private SavedResult Result(EventFields line, TestEntry test, double at) =>
        new(
            test,
            OutcomeOf(line.Text("outcome"u8)),
            line.Seconds("seconds"u8),
            at,
            line.Number("worker"u8),
            line.Number("batch"u8)
        )
        {
            Message = line.Optional("message"u8),
            StackTrace = line.Optional("stackTrace"u8),
            Output = line.Optional("output"u8),
            Earlier = line.Has("earlier"u8)
                ? [.. line.Items("earlier"u8).Select(item => Earlier(new(item), test, at))]
                : [],
            Notes = line.Has("notes"u8) ? [.. line.Items("notes"u8).Select(note => note.GetString() ?? "")] : [],
            ChangedFrom = line.Optional("changedFrom"u8) is { } word ? OutcomeOf(word) : null,
            Quarantined = line.Flag("quarantined"u8),
            NotRun = line.Flag("notRun"u8),
        };

    /// <summary>An earlier attempt is timed by the end of its batch.</summary>
    private SavedResult Earlier(EventFields fields, TestEntry test, double at) =>
        Result(fields, test, batches.GetValueOrDefault(fields.Number("batch"u8))?.To ?? at);
}
