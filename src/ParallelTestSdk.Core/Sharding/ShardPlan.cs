using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using ParallelTestSdk.Core.Files;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Text;

namespace ParallelTestSdk.Core.Sharding;

/// <summary>
/// The JSON plan of a solution's shards. It holds the times that it was made from, so nodes need no log beside it.
/// </summary>
internal sealed record ShardPlan(int Version, int Shards, IReadOnlyList<PlannedProject> Projects)
{
    /// <summary>Rises only when an older reader would misread the file. New fields do not raise it.</summary>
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
        try
        {
            if (!File.Exists(path))
            {
                throw BadPlan(path, " does not exist, or is no file");
            }

            return Parse(TextFile.Read(path), path);
        }
        catch (JsonException error)
        {
            throw BadPlan(path, $"({error.LineNumber + 1}) is not the JSON of a plan");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw BadPlan(path, $" cannot be read: {error.Message.TrimEnd('.')}");
        }
    }

    public IEnumerable<PlannedUnit> UnitsOf(string assembly, string framework) =>
        Projects
            .Where(project => project.Assembly == assembly)
            .Where(project => project.Framework is null || project.Framework == framework)
            .SelectMany(project => project.Units);

    public void Write(string path) => TextFile.Write(path, JsonSerializer.Serialize(this, Json) + "\n");

    private static ShardPlan Parse(string text, string path)
    {
        if (TextFile.IsGarbled(text))
        {
            throw BadPlan(path, " is neither UTF-8 nor UTF-16");
        }

        // The version is read first and by itself, since a later version may have another shape.
        var version = JsonSerializer.Deserialize<Header>(text, Json)?.Version;
        if (version is null or < 1)
        {
            throw BadPlan(path, " is not a plan");
        }

        if (version > CurrentVersion)
        {
            throw new UserErrorException(
                UserErrorException.BadFile,
                $"{path} has version {version} of the format, and this release reads up to {CurrentVersion}. "
                    + "Update ParallelTestSdk."
            );
        }

        var plan = JsonSerializer.Deserialize<ShardPlan>(text, Json)!;
        if (plan.FindDamage() is { } damage)
        {
            throw BadPlan(path, $" is damaged: {damage}");
        }

        return plan;
    }

    private static UserErrorException BadPlan(string path, string problem) =>
        new(UserErrorException.BadFile, $"{path}{problem}. `parallel-tests plan` writes the plan.");

    /// <summary>The serializer leaves null whatever the file lacks, even where the types allow no null.</summary>
    private string? FindDamage()
    {
        if (Shards is < 1 or > Shard.Max)
        {
            return $"'shards' must be from 1 to {Shard.Max}";
        }

        if (Projects is null || Projects.Any(project => project is not { Assembly: not null, Units: not null }))
        {
            return "it needs 'projects', each with 'assembly' and 'units'";
        }

        var units = Projects.SelectMany(project => project.Units).ToList();
        if (units.Exists(unit => unit?.Classes is null || unit.Shard < 1 || unit.Shard > Shards))
        {
            return $"each unit needs 'classes' and a 'shard' from 1 to {Shards}";
        }

        var classes = units.SelectMany(unit => unit.Classes);
        if (classes.Any(entry => entry is not { Name: not null, Seconds: null or (>= 0 and <= Duration.MaxSeconds) }))
        {
            return "each class needs a 'name', and its 'seconds' must be a time";
        }

        return null;
    }

    private sealed record Header(int Version);
}
