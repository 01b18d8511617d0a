use walkthrough_common::SLOW;

pub(crate) async fn text() -> Result<&'static str, ()> {
    tokio::time::sleep(SLOW).await;
    Ok("at last\n")
}
