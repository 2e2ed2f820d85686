namespace ParallelTestSdk.MtpBridge;

/// <summary>A plain run with a journal, for a suite too small to gain from more hosts.</summary>
internal sealed class SingleHostFramework(ITestFramework inner, IServiceProvider services, string journalPath)
    : WrappedFramework(inner, services)
{
    public override async Task ExecuteRequestAsync(ExecuteRequestContext context)
    {
        using (var journal = new NodeJournal(journalPath, Inner))
        {
            Task Publish(IDataProducer producer, IData data)
            {
                if (data is TestNodeUpdateMessage update)
                {
                    journal.Record(new NodeFacts(update.TestNode));
                }

                return context.MessageBus.PublishAsync(producer, data);
            }

            await ExecuteInner(context.Request, Publish, context.CancellationToken).ConfigureAwait(false);
        }

        context.Complete();
    }
}
