namespace ParallelTestSdk.Tool.Diagnose.Resources;

/// <summary>In the order in which they are suspected, where a failure's message does not tell.</summary>
internal enum ResourceKind
{
    Database,
    SqliteFile,
    Port,
    Server,
    File,
    Folder,
}

/// <summary>Something outside the process that tests may share.</summary>
/// <param name="Name">A full path, or a database's name. Empty for a port and a server.</param>
/// <param name="Host">Where a database or server is.</param>
/// <param name="Port">0 for a path, and for a port that is not known.</param>
internal sealed record Resource(ResourceKind Kind, string Name = "", string Host = "", int Port = 0)
{
    public const string PostgreSql = "PostgreSQL";
    public const string Redis = "Redis";

    /// <summary>The kind of server that a database is in, if that is known.</summary>
    public string? Product { get; init; } = ProductAt(Port);

    public bool IsFile => Kind is ResourceKind.File or ResourceKind.SqliteFile;

    public bool IsPath => IsFile || Kind == ResourceKind.Folder;

    /// <summary>One of those that a PostgreSQL server has from the start.</summary>
    public bool IsMaintenanceDatabase => Kind == ResourceKind.Database && Name is "postgres" or "template1";

    /// <summary>The text by which code and messages refer to it. Empty if there is none.</summary>
    public string ShortName =>
        Kind switch
        {
            ResourceKind.Database => Name,
            ResourceKind.Port or ResourceKind.Server => Port > 0 ? $"{Port}" : "",
            _ => Path.GetFileName(Name),
        };

    /// <summary>As in "give each worker its own database".</summary>
    public string Noun =>
        Kind switch
        {
            ResourceKind.Port => "port",
            ResourceKind.File => "file",
            ResourceKind.Folder => "folder",
            _ => "database",
        };

    public string Describe()
    {
        var product = Product is null ? "" : $"{Product} ";
        var text = Kind switch
        {
            ResourceKind.Database => $"the {product}database {Name} at {Host}:{Port}",
            ResourceKind.SqliteFile => $"the SQLite database {ShortPath.Of(Name)}",
            ResourceKind.Port => Port > 0 ? $"port {Port}" : "a port",
            ResourceKind.Server => $"the {product}server at {Host}:{Port}",
            _ => $"the {Noun} {ShortPath.Of(Name)}",
        };
        return OutputLine.Safe(text);
    }

    /// <summary>Whether the text has its short name as a word of its own.</summary>
    public bool IsNamedIn(string? text) => WholeWord.IsIn(text ?? "", ShortName);

    private static string? ProductAt(int port) =>
        port switch
        {
            5432 => PostgreSql,
            6379 => Redis,
            1433 => "SQL Server",
            3306 => "MySQL",
            27017 => "MongoDB",
            _ => null,
        };
}
