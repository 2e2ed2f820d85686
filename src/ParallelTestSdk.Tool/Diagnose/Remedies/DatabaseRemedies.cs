using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Tool.Diagnose.Resources;

namespace ParallelTestSdk.Tool.Diagnose.Remedies;

/// <summary>Lists the ways to give each worker its own database in the same server.</summary>
internal sealed class DatabaseRemedies(Resource database, SuiteSettings suite, bool mayAddHooks)
{
    private const string OwnSuffix = "_worker";

    private string OwnName => database.Name + OwnSuffix;

    private bool CanHaveHooks => mayAddHooks && database.Product == Resource.PostgreSql;

    /// <summary>No suite creates the server's own database, which it needs in order to create any other.</summary>
    private bool IsCreatedBySuite => suite.CreatesDatabases && !database.IsMaintenanceDatabase;

    /// <summary>Each setting by itself and with hooks that create the database, the likelier first.</summary>
    public IEnumerable<Remedy> Of(IEnumerable<Setting> settings)
    {
        foreach (var setting in settings.Where(CanChoose).OrderBy(setting => setting.Value is null))
        {
            if (CanHaveHooks && !IsCreatedBySuite)
            {
                yield return VariableAndHooks(setting);
            }

            yield return VariableAlone(setting);
            if (CanHaveHooks && IsCreatedBySuite)
            {
                yield return VariableAndHooks(setting);
            }
        }
    }

    private static string Quote(string word) => ShellWord.Quote(word, OperatingSystem.IsWindows());

    private Remedy VariableAlone(Setting setting) =>
        new(
            setting.Name,
            ProjectLines.OfItems(Variable(setting, OwnName, hidesPassword: true)),
            ProjectLines.OfItems(Variable(setting, OwnName, hidesPassword: false))
        );

    private Remedy VariableAndHooks(Setting setting)
    {
        // The hooks drop databases, so an experiment uses names that nobody else can have.
        var scratchName = $"pts_diagnose_{Guid.NewGuid():N}_";
        return new Remedy(
            $"{setting.Name} and createdb",
            WithHooks(setting, OwnName, hidesPassword: true),
            WithHooks(setting, scratchName, hidesPassword: false)
        );
    }

    private bool CanChoose(Setting setting) => ValueFor(setting, database.Name) is not null;

    /// <returns>Null if the setting does not choose the database.</returns>
    private string? ValueFor(Setting setting, string other)
    {
        foreach (var value in setting.Value is null ? setting.Nearby : [setting.Value])
        {
            if (
                (value == database.Name ? other : ConnectionString.WithDatabase(value, database.Name, other)) is
                { } changed
            )
            {
                // The user and the schema may have the database's name.
                return value != database.Name || !IsAboutSomethingElse(setting.Name) ? changed : null;
            }
        }

        var isOpen = setting is { Name: "PGDATABASE", Value: null } && database.Product == Resource.PostgreSql;
        return isOpen && suite.Connections.TrueForAll(connection => connection.Database is null) ? other : null;
    }

    private static bool IsAboutSomethingElse(string name) =>
        Array.Exists(["USER", "PASS", "PWD", "HOST", "SCHEMA"], word =>
            name.Contains(word, StringComparison.OrdinalIgnoreCase)
        );

    private string Variable(Setting setting, string name, bool hidesPassword)
    {
        var own = name + "{worker}";
        var value = ValueFor(setting, own)!;
        var hidden = Passwords.HideInPlace(value);
        var canAppend =
            setting.IsInherited
            && ShellWord.IsPlain(setting.Name, "_")
            && !value.Contains("://", StringComparison.Ordinal);
        if (hidden != value && canAppend)
        {
            // The last of a connection string's keys wins, so the password can stay out of the project.
            return ProjectLines.RawVariable(
                setting.Name,
                $"$({setting.Name});Database={MSBuildText.ForAttribute(own)}"
            );
        }

        return ProjectLines.Variable(setting.Name, hidesPassword ? hidden : value);
    }

    private ProjectLines WithHooks(Setting setting, string name, bool hidesPassword)
    {
        var login = ConnectionString.Parse(setting.Value ?? "")
            ?? suite.Connections.Find(connection => connection.User is not null);
        List<string> items = [Variable(setting, name, hidesPassword)];
        if (login?.Password is { Length: > 0 } password)
        {
            items.Add(ProjectLines.Variable("PGPASSWORD", hidesPassword ? Passwords.Hidden : password));
        }

        var user = login?.User is null ? "" : $" --username {Quote(login.User)}";
        var server = $"--host {Quote(database.Host)} --port {database.Port}{user} --no-password";
        var own = $"$(PgServer) {MSBuildText.ForAttribute(Quote(name))}$(ParallelWorkerNumber)";

        // A database cannot be copied while anyone is connected to it, and the hooks connect to the server's own.
        var template = database.IsMaintenanceDatabase
            ? ""
            : $" --template {MSBuildText.ForAttribute(Quote(database.Name))}";
        var drop = $"dropdb --if-exists {own}";
        return new ProjectLines(
            items,
            [
                $"<PgServer>{MSBuildText.ForAttribute(server)}</PgServer>",
                $"<ParallelWorkerSetup>{drop} &amp;&amp; createdb{template} {own}</ParallelWorkerSetup>",
                $"<ParallelWorkerTeardown>{drop}</ParallelWorkerTeardown>",
            ]
        );
    }
}
