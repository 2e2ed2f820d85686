using System.Globalization;
using ParallelTestSdk.Core.SavedRuns;
using ParallelTestSdk.Observer;

namespace ParallelTestSdk.Tool.Diagnose.Resources;

/// <summary>What the observer is asked to follow, beyond what it finds by itself.</summary>
internal sealed record ObserverRequest(IReadOnlyList<string> Variables, IReadOnlyList<string> Paths);

/// <summary>Has the hosts of one experiment observed, and reads what was seen. The folder must be private.</summary>
internal sealed class ObservationFolder
{
    private const string HooksVariable = "DOTNET_STARTUP_HOOKS";

    private readonly string folder;

    public ObservationFolder(string folder, ObserverRequest request)
    {
        this.folder = Directory.CreateDirectory(folder).FullName;
        File.WriteAllLines(Path.Combine(folder, ObservationFormat.VariablesFile), request.Variables);
        File.WriteAllLines(Path.Combine(folder, ObservationFormat.PathsFile), request.Paths);
    }

    /// <summary>For <c>dotnet test</c>. To the package, the observer is one of the user's own startup hooks.</summary>
    public Dictionary<string, string> Variables()
    {
        var observer = typeof(ObservationFormat).Assembly.Location;
        var others = Environment.GetEnvironmentVariable(HooksVariable);
        return new()
        {
            [HooksVariable] = string.IsNullOrEmpty(others) ? observer : $"{others}{Path.PathSeparator}{observer}",
            [ObservationFormat.FolderVariable] = folder,

            // A build server that this command started would outlive it with these variables.
            ["MSBUILDDISABLENODEREUSE"] = "1",
            ["UseSharedCompilation"] = "false",
        };
    }

    /// <returns>What was seen, and the values that the requested variables had in the hosts.</returns>
    public (List<Observation> Observations, Dictionary<string, string> Values) Read(RunIdentity run)
    {
        var observations = new List<Observation>();
        var values = new Dictionary<string, string>();
        foreach (var fields in Lines().Select(line => Array.ConvertAll(line.Split('\t'), Uri.UnescapeDataString)))
        {
            if (fields is [_, _, ObservationFormat.Variable, var name, var value])
            {
                values[name] = value;
            }
            else if (Parse(fields, run) is { } observation && !IsOurs(observation.Name, run))
            {
                observations.Add(observation);
            }
        }

        return (observations, values);
    }

    private static Observation? Parse(string[] fields, RunIdentity run)
    {
        var at = TimeSpan.FromTicks(long.Parse(fields[0], CultureInfo.InvariantCulture) - run.Started.UtcTicks);

        // ParallelFirstIs1=false leaves the first worker's number empty.
        var worker = (fields[1].Length > 0 ? Number(fields[1]) : 1) - run.WorkerOffset;
        var seen = new Observation(at.TotalSeconds, worker, Sighting.Opened);
        return fields[2..] switch
        {
            [ObservationFormat.Opened, var path] => seen with { Name = path },
            [ObservationFormat.Changed, var path] => seen with { Kind = Sighting.Changed, Name = path },
            [ObservationFormat.Listened, var port] => seen with { Kind = Sighting.Listened, Port = Number(port) },
            [ObservationFormat.Connected, var host, var port] => seen with
            {
                Kind = Sighting.Connected,
                Host = host,
                Port = Number(port),
            },
            [ObservationFormat.Queried, var name, var host, var port] => seen with
            {
                Kind = Sighting.Queried,
                Name = name,
                Host = host,
                Port = Number(port),
            },
            _ => null,
        };
    }

    private static int Number(string text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : 0;

    /// <summary>The session's folder has the hosts' journals, and what tests share on purpose.</summary>
    private static bool IsOurs(string path, RunIdentity run) =>
        path.EndsWith(ObservationFormat.LogExtension, StringComparison.Ordinal)
        || path.Split(Path.DirectorySeparatorChar).Contains($"pts-{run.RunId}");

    /// <summary>Whole lines only, since a host may have been killed while it wrote.</summary>
    private IEnumerable<string> Lines()
    {
        foreach (var path in Directory.GetFiles(folder, $"*{ObservationFormat.LogExtension}"))
        {
            using var reader = new StreamReader(
                new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite)
            );
            foreach (var line in reader.ReadToEnd().Split('\n')[..^1])
            {
                yield return line;
            }
        }
    }
}
