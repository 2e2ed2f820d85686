using System.Globalization;
using ParallelTestSdk.Core.Options;
using ParallelTestSdk.Core.Quarantine;
using ParallelTestSdk.Core.Text;
using ParallelTestSdk.Extensibility;
using ParallelTestSdk.Runner.Extensions;

namespace ParallelTestSdk.Runner.Quarantine;

/// <summary>
/// The store that the options name, bounded in time. A failure is a <see cref="UserErrorException"/> for a bad option or
/// file, and otherwise an <see cref="IOException"/> whose message holds no password.
/// </summary>
internal sealed class QuarantineList(QuarantineOptions options, string testAssemblyPath, TimeProvider time)
    : IQuarantineStore,
        IDisposable
{
    public static readonly TimeSpan LoadLimit = TimeSpan.FromSeconds(20);
    public static readonly TimeSpan UpdateLimit = TimeSpan.FromSeconds(60);

    private IQuarantineStore? store;

    public IReadOnlyList<QuarantineEntry> Load()
    {
        List<QuarantineEntry> entries = [];
        Bounded("read", LoadLimit, () =>
        {
            entries = [.. Store().Load().Take(QuarantineOptions.MaxEntries + 1)];
            QuarantineFile.CheckCount(entries.Count, options.Shown);
            if (
                entries.Exists(entry =>
                    entry is not { Assembly: not null, Test: not null, LastFailure: not null, Fields: not null }
                )
            )
            {
                throw new InvalidDataException("It gave an entry that is null or has a null property.");
            }
        });
        return entries;
    }

    public void Update(IReadOnlyList<QuarantineChange> changes) =>
        Bounded("updated", UpdateLimit, () => Store().Update(changes));

    public void Dispose()
    {
        try
        {
            if (store is IDisposable open)
            {
                Bounded("closed", TimeSpan.FromSeconds(2), open.Dispose);
            }
        }
        catch (IOException)
        {
            // All that was to be written has been.
        }
    }

    // Each store is made in a method of its own, so that only the library of the one in use is loaded.
    private IQuarantineStore Store() =>
        store ??= options.Kind switch
        {
            QuarantineStoreKind.File => new FileQuarantineStore(options.Location),
            QuarantineStoreKind.Redis => RedisQuarantineStore.Open(options.Location),
            QuarantineStoreKind.DynamoDb => DynamoDbQuarantineStore.Open(options.Location),
            _ => UserTypes.Create<IQuarantineStore>(options.StoreType!, testAssemblyPath, options.Location),
        };

    private void Bounded(string verb, TimeSpan limit, Action work)
    {
        try
        {
            // A background thread of its own: a store that hangs must not keep the process alive.
            using var deadline = new CancellationTokenSource(limit, time);
            Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)
                .Wait(deadline.Token);
        }
        catch (OperationCanceledException)
        {
            throw Failure(
                verb,
                string.Create(CultureInfo.InvariantCulture, $"It gave no answer in {limit.TotalSeconds} s.")
            );
        }
        catch (AggregateException errors)
        {
            var error = errors.Flatten().InnerExceptions[0];
            var isFile = options.Kind == QuarantineStoreKind.File;
            var message = isFile ? error.Message : SecretUrl.Scrub(error.Message, options.Location);
            if (error is UserErrorException bad && (isFile || store is null))
            {
                throw new UserErrorException(bad.Code, message);
            }

            throw Failure(verb, message);
        }
    }

    private IOException Failure(string verb, string cause) =>
        new($"the quarantine list {options.Shown} could not be {verb}. {cause.TrimEnd('.', ' ')}.");
}
