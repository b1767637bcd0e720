//! The calls of the Batch API.

use loopmint_process::Cancel;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::lines::CHAT_PATH;
use crate::client::Faults;
use crate::fault::Fault;
use crate::transport::Payload;
use crate::{Client, LlmError, pace};

/// The key of a batch's metadata that holds its label.
const LABEL: &str = "loopmint";

#[derive(Clone, Copy)]
pub(super) struct Api<'a> {
    pub client: &'a Client,
    pub cancel: &'a Cancel,
}

impl Api<'_> {
    /// Uploads a file of requests, and gives its id.
    pub fn upload(self, requests: &str) -> Result<String, LlmError> {
        // No text holds its own hash.
        let boundary = format!("{:x}", Sha256::digest(requests));
        let part =
            |name| format!("--{boundary}\r\nContent-Disposition: form-data; name={name}\r\n");
        let (purpose, file) = (part("\"purpose\""), part("\"file\"; filename=\"requests.jsonl\""));
        let form = format!(
            "{purpose}\r\nbatch\r\n{file}Content-Type: application/jsonl\r\n\r\n{requests}\r\n--{boundary}--\r\n"
        );
        let payload = Payload {
            kind: format!("multipart/form-data; boundary={boundary}"),
            bytes: form.into(),
        };
        self.insist(|| Ok(self.call(&["files"], &[], Some(payload.clone()))?.and_then(id_of)))
    }

    /// Creates the batch of `file`, and gives its id.
    pub fn create(self, file: &str, label: &str) -> Result<String, LlmError> {
        let body = json!({"input_file_id": file, "endpoint": CHAT_PATH, "completion_window": "24h", "metadata": {LABEL: label}});
        let payload = Payload { kind: "application/json".into(), bytes: body.to_string().into() };
        let mut is_retry = false;
        self.insist(|| {
            // An attempt whose reply was lost may have created it all the same.
            if std::mem::replace(&mut is_retry, true)
                && let Some(id) = self.find(label)?
            {
                return Ok(Ok(id));
            }
            Ok(self.call(&["batches"], &[], Some(payload.clone()))?.and_then(id_of))
        })
    }

    /// The id of the batch with this label, if there is one.
    pub fn find(self, label: &str) -> Result<Option<String>, LlmError> {
        let mut after: Option<String> = None;
        loop {
            let query: Vec<_> = [("limit", "100")]
                .into_iter()
                .chain(after.as_deref().map(|id| ("after", id)))
                .collect();
            let page = self.insist(|| self.call(&["batches"], &query, None))?;
            let batches = page["data"].as_array().map_or(&[][..], Vec::as_slice);
            let id = |batch: &Value| batch["id"].as_str().map(str::to_owned);
            if let Some(found) = batches.iter().find(|batch| batch["metadata"][LABEL] == label) {
                return Ok(id(found));
            }
            let last = batches.last().and_then(id);
            if page["has_more"] != true || last.is_none() || last == after {
                return Ok(None);
            }
            after = last;
        }
    }

    /// The batch as it stands, unless the server has no such batch.
    pub fn status(self, id: &str) -> Result<Option<Value>, LlmError> {
        self.insist(|| Ok(unless_gone(self.call(&["batches", id], &[], None)?)))
    }

    /// The content of a file, unless the server has deleted it.
    pub fn download(self, file: &str) -> Result<Option<Vec<u8>>, LlmError> {
        self.insist(|| Ok(unless_gone(self.exchange(&["files", file, "content"], &[], None)?)))
    }

    fn call(
        self,
        path: &[&str],
        query: &[(&str, &str)],
        payload: Option<Payload>,
    ) -> Result<Result<Value, Fault>, LlmError> {
        let parse = |bytes: Vec<u8>| {
            serde_json::from_slice(&bytes)
                .map_err(|_| Fault::of_response(200, None, &String::from_utf8_lossy(&bytes)))
        };
        Ok(self.exchange(path, query, payload)?.and_then(parse))
    }

    fn exchange(
        self,
        path: &[&str],
        query: &[(&str, &str)],
        payload: Option<Payload>,
    ) -> Result<Result<Vec<u8>, Fault>, LlmError> {
        self.client.transport.exchange(path, query, payload, self.cancel).ok_or(LlmError::Cancelled)
    }

    /// Repeats `attempt` while its fault may pass. Any other fault ends the whole run.
    fn insist<T>(
        self,
        mut attempt: impl FnMut() -> Result<Result<T, Fault>, LlmError>,
    ) -> Result<T, LlmError> {
        let (client, mut faults) = (self.client, Faults::default());
        loop {
            let fault = match attempt()? {
                Ok(done) => return Ok(done),
                Err(fault) => fault,
            };
            client.allow_retry(&fault, &mut faults).map_err(|error| match error {
                LlmError::UnknownModel { cause, .. } => LlmError::Settings(format!(
                    "the server has no Batch API ({cause}); leave out --batch, or give --batch-files"
                )),
                error if error.is_fatal() => error,
                error => LlmError::Settings(format!("the Batch API fails ({error}); mend that, and repeat the command")),
            })?;
            client.report_retry(&fault, faults.all);
            pace::sleep(
                pace::backoff(client.endpoint(), faults.all, fault.retry_after()),
                self.cancel,
            )?;
        }
    }
}

fn id_of(object: Value) -> Result<String, Fault> {
    object["id"]
        .as_str()
        .map(str::to_owned)
        .ok_or_else(|| Fault::Broken("the reply has no id".into()))
}

fn unless_gone<T>(result: Result<T, Fault>) -> Result<Option<T>, Fault> {
    match result {
        Err(Fault::Complaint(complaint)) if complaint.status == 404 && complaint.is_json => {
            Ok(None)
        }
        result => result.map(Some),
    }
}
