using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Sharding;

/// <param name="Methods">0 in a plan that was made from a runtime log alone.</param>
/// <param name="Seconds">Null for a class that the log lacks.</param>
internal sealed record PlannedClass(string Name, int Methods, double? Seconds);

internal sealed record PlannedUnit(int Shard, IReadOnlyList<PlannedClass> Classes, bool Alone = false);

/// <param name="Framework">Null in a plan that was made from a runtime log alone, whose lines serve every target framework.</param>
/// <param name="Whole">Why it cannot be shared out, so that every shard runs all of it.</param>
internal sealed record PlannedProject(
    string Assembly,
    string? Framework,
    IReadOnlyList<PlannedUnit> Units,
    string? Whole = null
)
{
    public static string Title(string assembly, string? framework) =>
        string.IsNullOrEmpty(framework) ? assembly : $"{assembly} ({framework})";

    public override string ToString() => Title(Assembly, Framework);
}

/// <summary>The JSON plan of a solution's shards. It holds the times that it was made from, so nodes need no log beside it.</summary>
internal sealed record ShardPlan(int Version, int Shards, IReadOnlyList<PlannedProject> Projects)
{
    /// <summary>Rises only when a reader of the one before would go wrong; new fields do not raise it.</summary>
    public const int CurrentVersion = 1;

    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingDefault,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        WriteIndented = true,
        AllowTrailingCommas = true,
        ReadCommentHandling = JsonCommentHandling.Skip,
    };

    /// <returns>The plan that a shard is to follow, or null if it names none.</returns>
    /// <exception cref="UserErrorException">The file is missing, damaged, or for another number of shards.</exception>
    public static ShardPlan? For(ShardOptions? options)
    {
        if (options?.PlanPath is not { } path)
        {
            return null;
        }

        var plan = Read(path);
        if (plan.Shards != options.Shard.Count)
        {
            var planned = Words.Count(plan.Shards, "shard");
            throw new UserErrorException(
                UserErrorException.CannotApply,
                $"{ShardOptions.Property} is {options.Shard}, but {path} is a plan for {planned}."
            );
        }

        return plan;
    }

    public static ShardPlan Read(string path)
    {
        UserErrorException Bad(string why) =>
            new(UserErrorException.BadFile, $"{path}{why}. `parallel-tests plan` writes the plan.");
        try
        {
            var text = File.Exists(path) ? TextFile.Read(path) : throw Bad(" does not exist, or is no file");
            if (TextFile.IsGarbled(text))
            {
                throw Bad(" is neither UTF-8 nor UTF-16");
            }

            // The version is read apart, since a later one may have another shape.
            return JsonSerializer.Deserialize<Header>(text, Json)?.Version switch
            {
                null or < 1 => throw Bad(" is not a plan"),
                > CurrentVersion and var version => throw new UserErrorException(
                    UserErrorException.BadFile,
                    $"{path} has version {version} of the format, and this release reads up to {CurrentVersion}. Update ParallelTestSdk."
                ),
                _ => JsonSerializer.Deserialize<ShardPlan>(text, Json) is var plan && plan!.Fault() is { } fault
                    ? throw Bad($" is damaged: {fault}")
                    : plan,
            };
        }
        catch (JsonException error)
        {
            throw Bad($"({error.LineNumber + 1}) is not the JSON of a plan");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Bad($" cannot be read: {error.Message.TrimEnd('.')}");
        }
    }

    public IEnumerable<PlannedUnit> UnitsOf(string assembly, string framework) =>
        Projects
            .Where(project => project.Assembly == assembly && (project.Framework ?? framework) == framework)
            .SelectMany(project => project.Units);

    public void Write(string path) => TextFile.Write(path, JsonSerializer.Serialize(this, Json) + "\n");

    /// <summary>The serializer leaves null what the file lacks, whatever the types say.</summary>
    private string? Fault() =>
        Shards is < 1 or > Shard.Max ? $"'shards' must be from 1 to {Shard.Max}"
        : Projects is null || Projects.Any(project => project is not { Assembly: not null, Units: not null })
            ? "it needs 'projects', each with 'assembly' and 'units'"
        : Projects
            .SelectMany(project => project.Units)
            .Any(unit => unit?.Classes is null || unit.Shard < 1 || unit.Shard > Shards)
            ? $"each unit needs 'classes' and a 'shard' from 1 to {Shards}"
        : Projects
            .SelectMany(project => project.Units)
            .SelectMany(unit => unit.Classes)
            .Any(entry => entry is not { Name: not null, Seconds: null or (>= 0 and <= Duration.MaxSeconds) })
            ? "each class needs a 'name', and its 'seconds' must be a time"
        : null;

    private sealed record Header(int Version);
}
