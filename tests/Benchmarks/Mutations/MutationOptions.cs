namespace ParallelTestSdk.Benchmarks.Mutations;

/// <summary>The arguments of the mode <c>mutate</c>.</summary>
internal sealed record MutationOptions
{
    public const string Usage =
        "mutate [--project FILE] [--configuration NAME] [--data FILE]... [--count N] [--seed N] [--first N] "
        + "[--kind KIND] [--plain-results FOLDER]";

    /// <summary>A built VSTest project that references the package. Null stands for the sample.</summary>
    public string? Project { get; init; }

    public string Configuration { get; init; } = "Debug";

    /// <summary>More files to mutate, which lie outside the test project and its output.</summary>
    public string[] DataFiles { get; init; } = [];

    public int Count { get; init; } = 200;

    public int Seed { get; init; } = 1;

    /// <summary>The number of the first mutation to run, by which one can be repeated.</summary>
    public int First { get; init; } = 1;

    public MutationKind[] Kinds { get; init; } = MutationKind.All;

    /// <summary>
    /// A folder that keeps the results of the mutants' plain runs. They do not depend on the package, so they serve
    /// again for as long as the project's code is the same.
    /// </summary>
    public string? PlainResults { get; init; }

    /// <returns>Null if an argument is wrong.</returns>
    public static MutationOptions? Parse(string[] arguments)
    {
        var options = new MutationOptions();
        foreach (var pair in arguments.Chunk(2))
        {
            options = pair is [var name, var value] ? options?.With(name, value) : null;
        }

        return options;
    }

    private MutationOptions? With(string name, string value)
    {
        var isPositive = int.TryParse(value, out var number) && number > 0;
        var kind = Array.Find(MutationKind.All, candidate => candidate.Name == value);
        return name switch
        {
            "--project" when File.Exists(value) => this with { Project = Path.GetFullPath(value) },
            "--configuration" => this with { Configuration = value },
            "--data" when File.Exists(value) => this with { DataFiles = [.. DataFiles, Path.GetFullPath(value)] },
            "--count" when isPositive => this with { Count = number },
            "--seed" when isPositive => this with { Seed = number },
            "--first" when isPositive => this with { First = number },
            "--kind" when kind is not null => this with { Kinds = [kind] },
            "--plain-results" => this with { PlainResults = Path.GetFullPath(value) },
            _ => null,
        };
    }
}
